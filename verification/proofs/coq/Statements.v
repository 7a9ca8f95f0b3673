(* The problem and the theorems of "NOMA-Assisted Multi-User Hybrid Wireless-Fed Pinching-Antenna Systems",
   by Yang, Zhu, Zeng, Bedeer, Pakravan and Wang. Compare this file with the paper; Coq checks the others.
   A "noise" is a power sigma^2. The users w and s are the weak and the strong one. *)
From Coq Require Export Reals List Permutation Sorted.
Export ListNotations.
Open Scope R_scope.

(** Section II: the problem. The gains G and D after zero forcing are given. *)

Class System := { L : R; d : R; alpha : R; f : R; xi : R; G : R; D : R; noise_R : R; noise_SI : R;
                  noise_d : R; Gamma_d : R; eta_B : R; eta_R : R; Pc_B : R; Pc_R : R }.
Record User := { x_ : R; y_ : R; noise : R; Gamma : R }.
Record Design := { P_r : R; P_d : R; beta : R; a_w : R; a_s : R; place : R }.
Record Limits := { P_Bmax : R; P_Rmax : R; beta_max : R }.

Section Definitions.
Context {system : System}.

Definition relay_noise := noise_R + noise_SI.
Definition C_P := xi * 299792458 ^ 2 / (16 * PI ^ 2 * f ^ 2).
Definition ell k x := (x - x_ k) ^ 2 + y_ k ^ 2 + d ^ 2.
Definition H_ k x := C_P * exp (- alpha * x) / ell k x.
Definition zeta k x := H_ k x / noise k.
Definition by_gain w s x := zeta w x <= zeta s x.

(* At user k, of a stream with the share `wanted` beside one with the share `other`. *)
Definition disturbance z k other :=
  P_r z * beta z ^ 2 * G * other * H_ k (place z) + beta z ^ 2 * H_ k (place z) * relay_noise + noise k.
Definition sinr z k wanted other := P_r z * beta z ^ 2 * G * wanted * H_ k (place z) / disturbance z k other.
Definition direct_snr z := P_d z * D / noise_d.
Definition P_out z := beta z ^ 2 * (P_r z * G + relay_noise).
Definition P_tot z := (P_r z + P_d z) / eta_B + P_out z / eta_R + Pc_B + Pc_R.

Definition feasible w s z :=
  Gamma w <= sinr z w (a_w z) (a_s z) /\ Gamma w <= sinr z s (a_w z) (a_s z) /\ Gamma s <= sinr z s (a_s z) 0 /\
  Gamma_d <= direct_snr z /\ a_w z + a_s z = 1 /\ 0 <= a_w z /\ 0 <= a_s z /\
  0 <= P_r z /\ 0 <= P_d z /\ 0 <= beta z /\ 0 <= place z <= L.
Definition within lim z := P_r z + P_d z <= P_Bmax lim /\ P_out z <= P_Rmax lim /\ beta z <= beta_max lim.

Definition order_of (u1 u2 w s : User) := (w = u1 /\ s = u2) \/ (w = u2 /\ s = u1).
(* No design is cheaper, at any position and in either order. *)
Definition optimal w s z :=
  feasible w s z /\ forall w' s' z', order_of w s w' s' -> feasible w' s' z' -> P_tot z <= P_tot z'.

(* The hypotheses. The paper does not state that the noise powers are positive. *)
Definition valid_system :=
  0 <= L /\ 0 < d /\ 0 <= alpha /\ 0 < f /\ 0 < xi /\ 0 < G /\ 0 < D /\ 0 <= noise_R /\ 0 <= noise_SI /\
  0 < noise_d /\ 0 <= Gamma_d /\ 0 < eta_B /\ 0 < eta_R.
Definition valid_user k := 0 < noise k /\ 0 <= Gamma k.
Definition valid_pair w s := valid_user w /\ valid_user s /\ (0 < Gamma w \/ 0 < Gamma s).
Definition valid w s := valid_system /\ valid_pair w s /\ 0 < relay_noise.

(** Sections III-A and III-B: the allocation. *)

Definition P_d_star := Gamma_d * noise_d / D.
Definition A := relay_noise / G.
Definition B k x := noise k / (G * H_ k x).
Definition A_t w s := A * (Gamma w + (1 + Gamma w) * Gamma s).
Definition B_t w s x := Gamma w * B w x + (1 + Gamma w) * Gamma s * B s x.
Definition u_star w s x := sqrt (eta_R * B_t w s x / (eta_B * (G * A_t w s + relay_noise))).
Definition q_s s x u := Gamma s * (A * u + B s x).
Definition q_w w s x u := Gamma w * (q_s s x u + A * u + B w x).
Definition allocation w s x u :=
  let q := q_w w s x u + q_s s x u in
  {| P_r := q / u; P_d := P_d_star; beta := sqrt u; a_w := q_w w s x u / q; a_s := q_s s x u / q; place := x |}.
Definition best w s x := allocation w s x (u_star w s x).
Definition P_star w s x :=
  P_d_star / eta_B + Pc_B + Pc_R + A_t w s / eta_B + G * B_t w s x / eta_R
  + 2 * sqrt (B_t w s x * (G * A_t w s + relay_noise) / (eta_B * eta_R)).

(** Section III-C: the candidates. Users whose ratios are equal everywhere have no switching point. *)

Definition tied w s x := noise w * ell w x = noise s * ell s x.
Definition switching w s x := tied w s x /\ exists x', ~ tied w s x'.
Definition omega_w w := Gamma w * (noise w / (G * C_P)).
Definition omega_s w s := (1 + Gamma w) * Gamma s * (noise s / (G * C_P)).
Definition F w s x :=
  omega_w w * (alpha * ell w x + 2 * (x - x_ w)) + omega_s w s * (alpha * ell s x + 2 * (x - x_ s)).
Definition candidate w s x := by_gain w s x /\ (x = 0 \/ x = L \/ 0 < x < L /\ (switching w s x \/ F w s x = 0)).
Definition cheapest (listed : User -> User -> R -> Prop) w s x :=
  listed w s x /\ forall w' s' x', order_of w s w' s' -> listed w' s' x' -> P_star w s x <= P_star w' s' x'.

(** Remark 4. *)

Definition u_min lim w s x := B_t w s x / (P_Bmax lim - P_d_star - A_t w s).
Definition u_max lim w s x := Rmin (beta_max lim ^ 2) ((P_Rmax lim - G * B_t w s x) / (G * A_t w s + relay_noise)).
Definition attainable lim w s x :=
  P_d_star + A_t w s < P_Bmax lim /\ G * B_t w s x < P_Rmax lim /\ u_min lim w s x <= u_max lim w s x.
Definition u_hat lim w s x := Rmin (u_max lim w s x) (Rmax (u_star w s x) (u_min lim w s x)).
(* Either the projected gain beats all `rivals`, or there is none. *)
Definition decides lim w s x (rivals : Design -> Prop) :=
  let z := allocation w s x (u_hat lim w s x) in
  (attainable lim w s x -> feasible w s z /\ within lim z) /\
  forall z', rivals z' -> within lim z' -> attainable lim w s x /\ P_tot z <= P_tot z'.

(** Beyond the paper: three candidates. x_plus is the larger root of F, for zero attenuation too. *)

Definition weight w s := omega_w w + omega_s w s.
Definition centre w s := (omega_w w * x_ w + omega_s w s * x_ s) / weight w s.
Definition spread w s := (omega_w w * ell w (centre w s) + omega_s w s * ell s (centre w s)) / weight w s.
Definition x_plus w s := centre w s - alpha * spread w s / (1 + sqrt (1 - alpha ^ 2 * spread w s)).
Definition one_of_three w s x := x = 0 \/ alpha ^ 2 * spread w s <= 1 /\ x = Rmin (Rmax (x_plus w s) 0) L.

(** Beyond the paper: any number of users, listed in decoding order, under ideal SIC. The streams' powers and
    the noise M are those at the waveguide's input. Each stream is decoded by its user and by all later ones. *)

Definition sum := fold_right Rplus 0.
Definition stream_sinr x M k power later := power * H_ k x / (later * H_ k x + M * H_ k x + noise k).
Fixpoint served x M users powers : Prop :=
  match users, powers with
  | [], [] => True
  | k :: others, p :: later =>
      0 <= p /\ Forall (fun i => Gamma k <= stream_sinr x M i p (sum later)) users /\ served x M others later
  | _, _ => False
  end.
Fixpoint least_power x M users :=
  match users with
  | [] => 0
  | k :: others => Gamma k * (M + noise k / H_ k x) + (1 + Gamma k) * least_power x M others
  end.
End Definitions.

(** The theorems. *)

Definition direct_power := forall (m : System) z, valid_system -> (Gamma_d <= direct_snr z <-> P_d_star <= P_d z).

Definition sic_redundant := forall (m : System) w s z, valid w s -> by_gain w s (place z) ->
  0 <= P_r z -> 0 <= a_w z -> 0 <= a_s z -> sinr z w (a_w z) (a_s z) <= sinr z s (a_w z) (a_s z).

Definition proposition_1_feasible := forall (m : System) w s x, valid w s -> 0 <= x <= L -> by_gain w s x ->
  let z := best w s x in
  feasible w s z /\ sinr z w (a_w z) (a_s z) = Gamma w /\ sinr z s (a_s z) 0 = Gamma s /\ P_tot z = P_star w s x.

Definition proposition_1_optimal := forall (m : System) w s z, valid w s -> feasible w s z ->
  P_star w s (place z) <= P_tot z.

Definition order_optimal := forall (m : System) w s z, valid w s -> by_gain w s (place z) -> feasible s w z ->
  P_star w s (place z) <= P_star s w (place z) <= P_tot z.

Definition theorem_1 := forall (m : System) u1 u2, valid u1 u2 ->
  (exists w s x, order_of u1 u2 w s /\ cheapest candidate w s x) /\
  forall w s x, order_of u1 u2 w s -> cheapest candidate w s x -> optimal w s (best w s x).

Definition three_candidates := forall (m : System) u1 u2, valid u1 u2 ->
  (exists w s x, order_of u1 u2 w s /\ cheapest one_of_three w s x) /\
  forall w s x, order_of u1 u2 w s -> cheapest one_of_three w s x ->
  forall w' s', order_of w s w' s' -> by_gain w' s' x -> optimal w' s' (best w' s' x).

(* First at a fixed position and order. Then over all of them, at Theorem 1's candidate. *)
Definition remark_4 := forall (m : System) lim w s x, valid w s -> 0 <= beta_max lim ->
  (0 <= x <= L -> by_gain w s x -> decides lim w s x (fun z => feasible w s z /\ place z = x)) /\
  (cheapest candidate w s x -> decides lim w s x (fun z => feasible w s z \/ feasible s w z)).

Definition many_users := forall (m : System) x M users, valid_system -> 0 <= M -> Forall valid_user users ->
  StronglySorted (fun w s => by_gain w s x) users ->
  (exists powers, served x M users powers /\ sum powers = least_power x M users) /\
  forall order powers, Permutation users order -> served x M order powers -> least_power x M users <= sum powers.

(** The theorems do not hold for a wrong reason. *)

(* Coq gives a value to a division by zero, and to the root of a negative number. Neither is used. *)
Definition well_defined := forall (m : System) w s x, valid w s ->
  0 < C_P /\ 0 < ell w x /\ 0 < H_ w x /\ 0 < B_t w s x /\ 0 < G * A_t w s + relay_noise /\ 0 < u_star w s x /\
  0 < weight w s /\ (forall u, 0 < u -> 0 < q_w w s x u + q_s s x u) /\
  (forall z other, 0 <= P_r z -> 0 <= other -> 0 < disturbance z w other) /\
  (forall lim, attainable lim w s x -> 0 < u_hat lim w s x).

Definition hypotheses_met := exists (m : System) lim w s x,
  valid w s /\ 0 <= x <= L /\ by_gain w s x /\ 0 <= beta_max lim /\ attainable lim w s x.

(* The paper's hypotheses allow a relay without noise. Then every design can be improved, so none is optimal. *)
Definition relay_noise_needed := forall (m : System) w s z, valid_system -> valid_pair w s -> relay_noise = 0 ->
  feasible w s z -> exists z', feasible w s z' /\ place z' = place z /\ P_tot z' < P_tot z.
