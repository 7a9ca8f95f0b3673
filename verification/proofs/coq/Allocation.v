(* Proposition 1, and the decoding order. *)
Require Export Signs.

Theorem direct_power_holds : direct_power.
Proof.
  intros system z V. facts V. unfold direct_snr, P_d_star. rewrite le_quotient, quotient_le by assumption. tauto.
Qed.

Section Allocation.
Context {system : System}.

(* The change of variables. *)
Lemma sinr_scaled z k a b : valid_system -> 0 < noise k -> 0 <= P_r z -> 0 <= b ->
  let u := beta z ^ 2 in
  0 < P_r z * u * b + A * u + B k (place z) /\
  sinr z k a b = P_r z * u * a / (P_r z * u * b + A * u + B k (place z)).
Proof.
  intros V **. facts V. subst u. unfold sinr, disturbance, A, B, relay_noise. split; [sign | field; signs].
Qed.
Lemma sinr_affine z k a b target : valid_system -> 0 < noise k -> 0 <= P_r z -> 0 <= b ->
  target <= sinr z k a b -> target * (P_r z * beta z ^ 2 * b + A * beta z ^ 2 + B k (place z)) <= P_r z * beta z ^ 2 * a.
Proof. intros V n p q. destruct (sinr_scaled z k a b V n p q) as [? ->]. now apply le_quotient. Qed.

Lemma sic_better w s z : valid w s -> by_gain w s (place z) -> 0 <= P_r z -> 0 <= a_w z -> 0 <= a_s z ->
  sinr z w (a_w z) (a_s z) <= sinr z s (a_w z) (a_s z).
Proof.
  intros V order **. given V. apply by_gain_B in order; [|assumption].
  destruct (sinr_scaled z w (a_w z) (a_s z)) as [? ->]; try assumption.
  destruct (sinr_scaled z s (a_w z) (a_s z)) as [? ->]; try assumption.
  apply Rmult_le_compat_l; [sign | apply Rinv_le_contravar; lra].
Qed.

(* All that the optimality proofs use of a design. *)
Definition supplies w s x z := 0 < beta z /\ A_t w s + B_t w s x / beta z ^ 2 <= P_r z /\ P_d_star <= P_d z.

Lemma feasible_supplies w s z : valid w s -> feasible w s z -> supplies w s (place z) z.
Proof.
  intros V (weak & _ & strong & direct & shares & ?). conjuncts. given V.
  apply sinr_affine in weak, strong; try sign. apply direct_power_holds in direct; [|assumption].
  assert (need : A_t w s * beta z ^ 2 + B_t w s (place z) <= P_r z * beta z ^ 2).
  { apply Rmult_le_compat_l with (r := 1 + Gamma w) in strong; [|sign].
    replace (a_w z) with (1 - a_s z) in weak by lra. unfold A_t, B_t. clear - weak strong. lra. }
  assert (0 < beta z).
  { destruct (Req_dec (beta z) 0) as [zero|]; [|lra]. rewrite zero in need. pose proof (B_t_pos w s (place z) V). lra. }
  repeat split; try assumption.
  replace (A_t w s + _) with ((A_t w s * beta z ^ 2 + B_t w s (place z)) / beta z ^ 2) by (field; sign).
  apply quotient_le; [sign | assumption].
Qed.

Lemma supplies_less w s x w' s' x' z : order_of w s w' s' -> B_t w s x <= B_t w' s' x' ->
  supplies w' s' x' z -> supplies w s x z.
Proof.
  intros order less (? & feed & ?). repeat split; try assumption.
  assert (A_t w' s' = A_t w s) by (destruct order as [[-> ->] | [-> ->]]; auto using A_t_swap).
  apply Rmult_le_compat_r with (r := / beta z ^ 2) in less; [lra | sign].
Qed.

Definition phi w s x u :=
  (A_t w s + B_t w s x / u + P_d_star) / eta_B + (G * B_t w s x + (G * A_t w s + relay_noise) * u) / eta_R + Pc_B + Pc_R.

Lemma supplies_output w s x z : valid w s -> supplies w s x z ->
  G * B_t w s x + (G * A_t w s + relay_noise) * beta z ^ 2 <= P_out z.
Proof.
  intros V (? & feed & _). facts V. assert (0 <= P_r z - (A_t w s + B_t w s x / beta z ^ 2)) by lra.
  apply le_by with (G * beta z ^ 2 * (P_r z - (A_t w s + B_t w s x / beta z ^ 2))); [sign | unfold P_out; field; sign].
Qed.
Lemma supplies_phi w s x z : valid w s -> supplies w s x z -> phi w s x (beta z ^ 2) <= P_tot z.
Proof.
  intros V enough. pose proof (supplies_output w s x z V enough). destruct enough as (? & ? & ?). facts V.
  unfold phi, P_tot. do 2 apply Rplus_le_compat_r. apply Rplus_le_compat; apply Rmult_le_compat_r; try sign; lra.
Qed.

(* The cost above its minimum, as a square. *)
Lemma phi_square w s x u : valid w s -> 0 < u ->
  phi w s x u = P_star w s x + (G * A_t w s + relay_noise) / eta_R * ((u - u_star w s x) ^ 2 / u).
Proof.
  intros V ?. facts V. pose proof (u_star_pos w s x V).
  assert (square : u_star w s x * u_star w s x = eta_R * B_t w s x / (eta_B * (G * A_t w s + relay_noise)))
    by (apply sqrt_sqrt; sign).
  assert (0 < G * A_t w s + relay_noise) by sign. unfold phi, P_star. set (slope := G * A_t w s + relay_noise) in *.
  replace (B_t w s x) with (u_star w s x * u_star w s x * eta_B * slope / eta_R) by (rewrite square; field; signs).
  rewrite (sqrt_lem_1 _ (u_star w s x * slope / eta_R)); [field; signs | sign | sign | field; signs].
Qed.

Lemma supplies_cost w s x z : valid w s -> supplies w s x z -> P_star w s x <= P_tot z.
Proof.
  intros V enough. eapply Rle_trans; [|now apply (supplies_phi w s x)]. destruct enough as [? _]. facts V.
  rewrite phi_square by sign. rewrite <- (Rplus_0_r (P_star w s x)) at 1. apply Rplus_le_compat_l. sign.
Qed.

Lemma q_sum w s x u : q_w w s x u + q_s s x u = A_t w s * u + B_t w s x.
Proof. unfold q_w, q_s, A_t, B_t. ring. Qed.

Lemma allocation_powers w s x u : valid w s -> 0 < u ->
  let z := allocation w s x u in
  P_r z = A_t w s + B_t w s x / u /\ P_out z = G * B_t w s x + (G * A_t w s + relay_noise) * u /\ P_tot z = phi w s x u.
Proof.
  intros V ?. facts V. unfold P_tot, P_out, phi. cbn [allocation P_r P_d beta]. rewrite pow2_sqrt, q_sum by sign.
  repeat split; field; signs.
Qed.

Lemma allocation_feasible w s x u : valid w s -> 0 < u -> 0 <= x <= L -> by_gain w s x ->
  let z := allocation w s x u in
  feasible w s z /\ sinr z w (a_w z) (a_s z) = Gamma w /\ sinr z s (a_s z) 0 = Gamma s.
Proof.
  intros V ? [] order z. given V.
  assert (0 <= q_s s x u) by (unfold q_s; sign). assert (0 <= q_w w s x u) by (unfold q_w; sign).
  assert (0 < q_w w s x u + q_s s x u) by (rewrite q_sum; sign).
  assert (0 <= P_r z /\ 0 <= a_w z /\ 0 <= a_s z) as (? & ? & ?) by (cbn; signs).
  assert (gain : beta z ^ 2 = u) by (apply pow2_sqrt; sign).
  assert (weak_power : P_r z * u * a_w z = q_w w s x u) by (cbn; field; signs).
  assert (strong_power : P_r z * u * a_s z = q_s s x u) by (cbn; field; signs).
  assert (weak : sinr z w (a_w z) (a_s z) = Gamma w).
  { destruct (sinr_scaled z w (a_w z) (a_s z)) as [_ ->]; try assumption.
    rewrite gain, weak_power, strong_power. unfold q_w. cbn. field. sign. }
  assert (strong : sinr z s (a_s z) 0 = Gamma s).
  { destruct (sinr_scaled z s (a_s z) 0) as [_ ->]; try sign. rewrite gain, strong_power. unfold q_s. cbn. field. signs. }
  repeat split; try assumption.
  - now right.
  - rewrite <- weak at 1. now apply sic_better.
  - now right.
  - apply direct_power_holds; [assumption | apply Rle_refl].
  - cbn. field. sign.
  - cbn. unfold P_d_star. sign.
  - apply sqrt_pos.
Qed.

Lemma B_t_by_gain w s x : valid w s -> by_gain w s x -> B_t w s x <= B_t s w x.
Proof.
  intros V order. facts V. apply by_gain_B in order; [|assumption]. assert (0 <= B w x - B s x) by lra.
  apply le_by with (Gamma w * Gamma s * (B w x - B s x)); [sign | unfold B_t; ring].
Qed.

(* The optimized cost is one increasing function of B_t, in both orders. *)
Lemma P_star_rises w s x w' s' x' : valid w s -> order_of w s w' s' ->
  (P_star w s x <= P_star w' s' x' <-> B_t w s x <= B_t w' s' x').
Proof.
  intros V order. facts V. unfold P_star.
  replace (A_t w' s') with (A_t w s) by (destruct order as [[-> ->] | [-> ->]]; auto using A_t_swap).
  assert (rises : forall a b, 0 < a -> a < b -> G * a / eta_R < G * b / eta_R /\
    sqrt (a * (G * A_t w s + relay_noise) / (eta_B * eta_R)) < sqrt (b * (G * A_t w s + relay_noise) / (eta_B * eta_R))).
  { intros. split; [|apply sqrt_lt_1_alt; split; [sign|]]; apply Rmult_lt_compat_r; try sign.
    - now apply Rmult_lt_compat_l.
    - apply Rmult_lt_compat_r; sign. }
  pose proof (rises _ (B_t w' s' x') (B_t_pos w s x V)) as up.
  pose proof (rises _ (B_t w s x) (B_t_pos w' s' x' (valid_order _ _ _ _ V order))) as down. clear - up down.
  destruct (total_order_T (B_t w s x) (B_t w' s' x')) as [[less | ->] | more];
    [specialize (up less) | | specialize (down more)]; lra.
Qed.
End Allocation.

Theorem sic_redundant_holds : sic_redundant.
Proof. exact @sic_better. Qed.

Theorem proposition_1_feasible_holds : proposition_1_feasible.
Proof.
  intros system w s x V inside order. pose proof (u_star_pos w s x V) as positive.
  destruct (allocation_feasible w s x _ V positive inside order) as (? & ? & ?).
  do 3 (split; [assumption|]). unfold best.
  destruct (allocation_powers w s x _ V positive) as (_ & _ & ->). rewrite phi_square by assumption. unfold Rdiv. ring.
Qed.

Theorem proposition_1_optimal_holds : proposition_1_optimal.
Proof. intros system w s z V ?. now apply supplies_cost, feasible_supplies. Qed.

Theorem order_optimal_holds : order_optimal.
Proof.
  intros system w s z V order ?. split.
  - apply P_star_rises; [assumption | now right | now apply B_t_by_gain].
  - apply proposition_1_optimal_holds; auto using valid_swap.
Qed.

(* Twice the amplitude gain and a quarter of the feed give the same SINRs and the same output. *)
Theorem relay_noise_needed_holds : relay_noise_needed.
Proof.
  intros system w s z V pair silent (weak & sic & strong & rest). facts V. facts pair. conjuncts.
  set (z' := {| P_r := P_r z / 4; P_d := P_d z; beta := 2 * beta z; a_w := a_w z; a_s := a_s z; place := place z |}).
  assert (same : forall k a b, sinr z' k a b = sinr z k a b).
  { intros. unfold sinr, disturbance. rewrite silent. cbn [z' P_r beta place]. f_equal; field. }
  assert (0 < P_r z).
  { destruct (Req_dec (P_r z) 0) as [off|]; [|lra]. unfold sinr in weak, strong. rewrite off in *. either_target; lra. }
  exists z'. split; [|split; [reflexivity|]].
  - unfold feasible. rewrite !same. cbn [z' P_r P_d beta a_w a_s place]. signs.
  - assert (0 < P_r z / eta_B) by sign. unfold P_tot, P_out. rewrite silent. cbn [z' P_r P_d beta]. lra.
Qed.
