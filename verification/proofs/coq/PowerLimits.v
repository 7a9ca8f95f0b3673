(* Remark 4, and that the statements are not empty. *)
Require Export Position.

Section PowerLimits.
Context {system : System}.
Variables (lim : Limits) (w s : User) (x : R).
Hypothesis V : valid w s.

Lemma u_hat_between : attainable lim w s x -> 0 < u_min lim w s x <= u_hat lim w s x /\ u_hat lim w s x <= u_max lim w s x.
Proof.
  intros (? & _ & ?). assert (0 < u_min lim w s x) by (apply Rdiv_lt_0_compat; [sign | lra]).
  unfold u_hat, Rmin at 1 2, Rmax. repeat destruct Rle_dec; lra.
Qed.

Lemma projected_within : 0 <= beta_max lim -> attainable lim w s x -> within lim (allocation w s x (u_hat lim w s x)).
Proof.
  intros ? possible. destruct (u_hat_between possible) as [[? low] high], possible as [? _]. facts V.
  set (u := u_hat lim w s x) in *. assert (positive : 0 < u) by lra. unfold within.
  destruct (allocation_powers w s x u V positive) as (-> & -> & _). cbn [allocation P_d beta]. repeat split.
  - apply quotient_le in low; [|lra]. enough (B_t w s x / u <= P_Bmax lim - P_d_star - A_t w s) by lra.
    apply quotient_le; lra.
  - pose proof (Rle_trans _ _ _ high (Rmin_r _ _)) as output. apply le_quotient in output; [lra | sign].
  - rewrite <- (sqrt_pow2 (beta_max lim)) by assumption. apply sqrt_le_1_alt, (Rle_trans _ _ _ high), Rmin_l.
Qed.

Lemma within_range z : supplies w s x z -> within lim z ->
  attainable lim w s x /\ u_min lim w s x <= beta z ^ 2 <= u_max lim w s x.
Proof.
  intros enough (station & relay & gain). pose proof (supplies_output w s x z V enough).
  destruct enough as (? & ? & ?). facts V.
  assert (0 < B_t w s x / beta z ^ 2) by sign. assert (0 < (G * A_t w s + relay_noise) * beta z ^ 2) by sign.
  assert (u_min lim w s x <= beta z ^ 2).
  { apply quotient_le; [lra|]. rewrite Rmult_comm. apply quotient_le; [sign | lra]. }
  assert (beta z ^ 2 <= u_max lim w s x).
  { apply Rmin_glb; [apply pow_incr; lra | apply le_quotient; [sign | lra]]. }
  repeat split; lra.
Qed.

(* The cost falls up to u_star and rises after it. *)
Lemma phi_nearer u v : 0 < u -> 0 < v -> u_star w s x <= v <= u \/ u <= v <= u_star w s x -> phi w s x v <= phi w s x u.
Proof.
  intros ? ? between. pose proof (u_star_pos w s x V). rewrite !phi_square by assumption. set (c := u_star w s x) in *.
  assert (0 <= (u - v) * (u * v - c * c)).
  { destruct between; [assert (c * c <= u * v) | assert (u * v <= c * c)]; try (apply Rmult_le_compat; lra); nra. }
  facts V. apply Rplus_le_compat_l, Rmult_le_compat_l; [sign|].
  apply le_by with ((u - v) * (u * v - c * c) / (u * v)); [sign | field; signs].
Qed.

Lemma supplied_decides (rivals : Design -> Prop) : 0 <= beta_max lim -> 0 <= x <= L -> by_gain w s x ->
  (forall z, rivals z -> supplies w s x z) -> decides lim w s x rivals.
Proof.
  intros ? inside gain supplied. split.
  - intros possible. pose proof (u_hat_between possible).
    split; [apply allocation_feasible; (assumption || lra) | now apply projected_within].
  - intros z rival limited. apply supplied in rival. destruct (within_range z rival limited) as [possible range].
    split; [assumption|]. pose proof (u_hat_between possible). assert (positive : 0 < u_hat lim w s x) by lra.
    destruct (allocation_powers w s x _ V positive) as (_ & _ & ->).
    apply Rle_trans with (phi w s x (beta z ^ 2)); [|now apply supplies_phi].
    apply phi_nearer; [lra | assumption |]. clear - range. unfold u_hat, Rmin, Rmax. repeat destruct Rle_dec; lra.
Qed.
End PowerLimits.

Theorem remark_4_holds : remark_4.
Proof.
  intros system lim w s x V ?. split.
  - intros. apply supplied_decides; try assumption. intros z [? <-]. now apply feasible_supplies.
  - intros cheap. pose proof (cheapest_lowest _ candidate_inside lowest_candidate _ _ _ V cheap) as low.
    apply supplied_decides; try assumption; [apply low | apply cheap |].
    intros z [|]; [apply (lowest_supplied w s x w s) | apply (lowest_supplied w s x s w)]; unfold order_of; auto.
Qed.

Theorem well_defined_holds : well_defined.
Proof.
  intros system w s x V. given V. repeat split; try sign.
  - intros. rewrite q_sum. sign.
  - intros. now apply disturbance_pos.
  - intros lim possible. pose proof (u_hat_between lim w s x V possible). lra.
Qed.

(* About Table I, with limits that just allow a gain of 1. *)
Theorem hypotheses_met_holds : hypotheses_met.
Proof.
  pose (table := {| L := 30; d := 3; alpha := 1 / 100; f := 28 * 10 ^ 9; xi := 1; G := 5 / 10 ^ 7; D := 3 / 10 ^ 9;
    noise_R := 16 / 10 ^ 12; noise_SI := 3 / 10 ^ 12; noise_d := 16 / 10 ^ 12; Gamma_d := 100;
    eta_B := 9 / 10; eta_R := 9 / 10; Pc_B := 1 / 10; Pc_R := 1 / 10 |}).
  pose (far := {| x_ := 20; y_ := 8; noise := 16 / 10 ^ 12; Gamma := 100 |}).
  pose (near := {| x_ := 5; y_ := 2; noise := 16 / 10 ^ 12; Gamma := 100 |}).
  assert (V : valid far near) by (unfold valid, valid_system, valid_pair, valid_user, relay_noise; cbn; lra).
  given V. pose proof (B_t_pos far near 5 V). assert (0 < G * A_t far near + relay_noise) by sign.
  exists table, {| P_Bmax := P_d_star + A_t far near + B_t far near 5;
                   P_Rmax := G * B_t far near 5 + (G * A_t far near + relay_noise); beta_max := 1 |}, far, near, 5.
  split; [assumption|]. split; [cbn; lra|]. split; [|split; [cbn; lra|]].
  - apply Rmult_le_compat_r; [sign|]. apply Rmult_le_compat_l; [sign|]. apply Rinv_le_contravar; unfold ell; cbn; lra.
  - unfold attainable, u_min, u_max. cbn [P_Bmax P_Rmax beta_max]. do 2 (split; [lra|]).
    apply Rmin_glb; right; field; lra.
Qed.
