(* Signs, and the symmetry between the two users. *)
From Coq Require Export Lra Psatz.
Require Export Statements.

Lemma quotient_nonneg a b : 0 <= a -> 0 < b -> 0 <= a / b.
Proof. intros. apply Rmult_le_pos; [assumption | left; now apply Rinv_0_lt_compat]. Qed.

(* Proves 0 < t, 0 <= t or t <> 0 from the form of t. *)
Create HintDb signs discriminated.
#[export] Hint Constants Opaque : signs.
#[export] Hint Resolve exp_pos : signs.
Ltac sign :=
  first [ assumption |
  lazymatch goal with
  | |- _ <> 0 => apply Rgt_not_eq, Rlt_gt; sign
  | |- _ > 0 => apply Rlt_gt; sign
  | |- 0 < IZR _ => apply IZR_lt; reflexivity
  | |- 0 <= IZR _ => apply IZR_le; discriminate
  | |- 0 < PI => exact PI_RGT_0
  | |- 0 < _ * _ => apply Rmult_lt_0_compat; sign
  | |- 0 <= ?a * ?a => apply Rle_0_sqr
  | |- 0 <= _ * _ => apply Rmult_le_pos; sign
  | |- 0 < _ / _ => apply Rdiv_lt_0_compat; sign
  | |- 0 <= _ / _ => apply quotient_nonneg; sign
  | |- 0 < / _ => apply Rinv_0_lt_compat; sign
  | |- 0 < _ + _ => first [apply Rplus_le_lt_0_compat; [|solve [sign]]; sign | apply Rplus_lt_le_0_compat; sign]
  | |- 0 <= _ + _ => apply Rplus_le_le_0_compat; sign
  | |- 0 < _ ^ _ => apply pow_lt; sign
  | |- 0 <= _ ^ 2 => apply pow2_ge_0
  | |- 0 < sqrt _ => apply sqrt_lt_R0; sign
  | |- 0 <= sqrt _ => apply sqrt_pos
  | |- 0 < _ => solve [auto 2 with signs nocore]
  | |- 0 <= _ => first [solve [auto 2 with signs nocore] | apply Rlt_le; sign]
  end ].
Ltac signs := repeat split; sign.
Ltac conjuncts := repeat match goal with h : _ /\ _ |- _ => destruct h end.
(* Adds each hypothesis on the parameters by itself. *)
Ltac facts V :=
  let copy := fresh in pose proof V as copy;
  unfold valid, valid_pair, valid_user, valid_system in copy; decompose [and] copy; clear copy.
Ltac either_target := match goal with h : 0 < Gamma _ \/ 0 < Gamma _ |- _ => destruct h end.

Lemma le_quotient a b c : 0 < c -> (a <= b / c <-> a * c <= b).
Proof. intros. replace b with (b / c * c) at 2 by (field; lra). split; nra. Qed.
Lemma quotient_le a b c : 0 < c -> (b / c <= a <-> b <= a * c).
Proof. intros. replace b with (b / c * c) at 2 by (field; lra). split; nra. Qed.
Lemma le_by a b gap : 0 <= gap -> b - a = gap -> a <= b.
Proof. lra. Qed.

Section Signs.
Context {system : System}.

Lemma C_P_pos : valid_system -> 0 < C_P.
Proof. intros V. facts V. unfold C_P. sign. Qed.
Lemma ell_pos k x : valid_system -> 0 < ell k x.
Proof. intros V. facts V. unfold ell. sign. Qed.
Lemma H_pos k x : valid_system -> 0 < H_ k x.
Proof. intros V. pose proof (C_P_pos V). pose proof (ell_pos k x V). unfold H_. sign. Qed.
Hint Resolve H_pos ell_pos C_P_pos : signs.

Lemma system_of w s : valid w s -> valid_system.
Proof. now intros []. Qed.
Lemma valid_swap w s : valid w s -> valid s w.
Proof. unfold valid, valid_pair. tauto. Qed.
Lemma valid_order u1 u2 w s : valid u1 u2 -> order_of u1 u2 w s -> valid w s.
Proof. intros V [[-> ->] | [-> ->]]; auto using valid_swap. Qed.
Lemma A_t_swap w s : A_t s w = A_t w s.
Proof. unfold A_t. ring. Qed.

Lemma B_pos k x : valid_system -> 0 < noise k -> 0 < B k x.
Proof. intros V ?. facts V. unfold B. sign. Qed.
Lemma A_pos w s : valid w s -> 0 < A.
Proof. intros V. facts V. unfold A. sign. Qed.
Lemma A_t_pos w s : valid w s -> 0 < A_t w s.
Proof. intros V. facts V. pose proof (A_pos w s V). unfold A_t. either_target; sign. Qed.
Hint Resolve B_pos : signs.
Lemma B_t_pos w s x : valid w s -> 0 < B_t w s x.
Proof. intros V. facts V. pose proof (system_of w s V). unfold B_t. either_target; sign. Qed.
Hint Resolve A_t_pos B_t_pos : signs.
Lemma u_star_pos w s x : valid w s -> 0 < u_star w s x.
Proof. intros V. facts V. unfold u_star. sign. Qed.
Lemma weight_pos w s : valid w s -> 0 < weight w s.
Proof. intros V. facts V. pose proof (system_of w s V). unfold weight, omega_w, omega_s. either_target; sign. Qed.
Lemma disturbance_pos z k other : valid_system -> 0 < noise k -> 0 <= P_r z -> 0 <= other -> 0 < disturbance z k other.
Proof. intros V **. facts V. unfold disturbance, relay_noise. sign. Qed.

Lemma by_gain_floors w s x : valid_system -> 0 < noise w -> 0 < noise s ->
  (by_gain w s x <-> noise s / H_ s x <= noise w / H_ w x).
Proof.
  intros V **. pose proof (H_pos w x V). pose proof (H_pos s x V).
  assert (0 < zeta w x /\ 0 < zeta s x) as [] by (unfold zeta; signs).
  replace (noise s / H_ s x) with (/ zeta s x) by (unfold zeta; field; signs).
  replace (noise w / H_ w x) with (/ zeta w x) by (unfold zeta; field; signs).
  unfold by_gain. split; [now apply Rinv_le_contravar|].
  intros inverse. apply Rnot_lt_le. intros less. apply Rinv_lt_contravar in less; [lra | sign].
Qed.
Lemma by_gain_B w s x : valid w s -> by_gain w s x -> B s x <= B w x.
Proof.
  intros V order. facts V. pose proof (system_of w s V). apply by_gain_floors in order; try assumption.
  apply le_by with ((noise w / H_ w x - noise s / H_ s x) / G); [apply quotient_nonneg; lra | unfold B; field; signs].
Qed.
Lemma by_gain_total w s x : by_gain w s x \/ by_gain s w x.
Proof. unfold by_gain. lra. Qed.
End Signs.
#[export] Hint Resolve H_pos ell_pos C_P_pos B_pos A_t_pos B_t_pos u_star_pos weight_pos : signs.
Ltac given V := facts V; pose proof (system_of _ _ V); pose proof (A_pos _ _ V).
