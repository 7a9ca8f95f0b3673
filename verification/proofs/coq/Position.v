(* Theorem 1, and the three candidates. *)
Require Export Allocation.

(* A curve exp(a x) ((x - m)^2 + V) rises, falls and rises again. *)
Section Curve.
Variables a m V : R.
Hypothesis attenuation : 0 <= a.
Definition curve x := exp (a * x) * ((x - m) ^ 2 + V).
Definition trend x := a * ((x - m) ^ 2 + V) + 2 * (x - m).
Let r := sqrt (1 - a ^ 2 * V).
Let root := m - a * V / (1 + r).

Lemma curve_derivative x : derivable_pt_lim curve x (exp (a * x) * trend x).
Proof.
  pose proof (derivable_pt_lim_id x) as identity.
  pose proof (derivable_pt_lim_minus _ _ _ _ _ identity (derivable_pt_lim_const m x)) as offset.
  pose proof (derivable_pt_lim_comp _ _ _ _ _ offset (derivable_pt_lim_pow _ 2)) as square.
  pose proof (derivable_pt_lim_plus _ _ _ _ _ square (derivable_pt_lim_const V x)) as parabola.
  pose proof (derivable_pt_lim_comp _ _ _ _ _ (derivable_pt_lim_scal _ a _ _ identity) (derivable_pt_lim_exp _)) as loss.
  pose proof (derivable_pt_lim_mult _ _ _ _ _ loss parabola) as product.
  match type of product with derivable_pt_lim _ _ ?slope => replace (exp (a * x) * trend x) with slope end.
  - exact product.
  - unfold trend, comp, plus_fct, minus_fct, mult_real_fct, fct_cte, id. simpl. ring.
Qed.

Lemma curve_monotone direction x y : x <= y -> (forall t, x < t < y -> 0 <= direction * trend t) ->
  0 <= direction * (curve y - curve x).
Proof.
  intros [less | ->] slope; [|lra].
  destruct (MVT_cor2 curve _ x y less (fun t _ => curve_derivative t)) as (t & -> & between).
  specialize (slope t between). assert (0 <= y - x) by lra.
  apply le_by with (exp (a * t) * (direction * trend t) * (y - x)); [sign | ring].
Qed.

Lemma curve_stationary x high : 0 < x < high -> (forall t, 0 <= t <= high -> curve x <= curve t) -> trend x = 0.
Proof.
  intros [] least.
  assert (flat : exp (a * x) * trend x = 0).
  { apply (deriv_minimum curve 0 high x (exist _ _ (curve_derivative x))); try assumption. intros. apply least. lra. }
  pose proof (exp_pos (a * x)). apply Rmult_integral in flat. lra.
Qed.

Lemma trend_factors x : a ^ 2 * V <= 1 -> trend x = (x - root) * (a * (x - m) + 1 + r) /\ a * (root - m) = r - 1.
Proof.
  intros. assert (0 <= r) by apply sqrt_pos. assert (r * r = 1 - a ^ 2 * V) by (apply sqrt_sqrt; lra).
  assert (product : (root - m) * (1 + r) = - a * V) by (unfold root; field; lra).
  assert (total : a * (root - m) = r - 1).
  { apply Rmult_eq_reg_r with (1 + r); [|lra]. rewrite Rmult_assoc, product. lra. }
  split; [|assumption]. apply (f_equal (Rmult (x - m))) in total. unfold trend. lra.
Qed.

Lemma curve_without_root x : 1 < a ^ 2 * V -> 0 <= x -> curve 0 <= curve x.
Proof.
  intros steep ?. enough (0 <= 1 * (curve x - curve 0)) by lra. apply curve_monotone; [assumption|]. intros t _.
  assert (0 < a) by (destruct attenuation as [| <-]; lra).
  pose proof (pow2_ge_0 (a * (t - m) + 1)). apply Rmult_le_reg_l with a; [assumption|]. unfold trend. lra.
Qed.

Lemma curve_with_root x high : a ^ 2 * V <= 1 -> 0 <= x <= high ->
  curve 0 <= curve x \/ curve (Rmin (Rmax root 0) high) <= curve x.
Proof.
  intros real inside. assert (0 <= r) by apply sqrt_pos. destruct (trend_factors 0 real) as [_ at_root].
  assert (factors := fun t => proj1 (trend_factors t real)).
  assert (rising : forall t t', t <= t' -> a * t <= a * t') by (intros; now apply Rmult_le_compat_l).
  set (c := Rmin (Rmax root 0) high).
  assert (clipped : root <= c <= x \/ x <= c <= root) by (unfold c, Rmin, Rmax; repeat destruct Rle_dec; lra).
  clearbody c root r. destruct clipped; [right | destruct (Rle_lt_dec 0 (a * (x - m) + 1 + r)); [right | left]].
  - enough (0 <= 1 * (curve x - curve c)) by lra. apply curve_monotone; [lra|]. intros t ?.
    rewrite factors, Rmult_1_l. specialize (rising root t). apply Rmult_le_pos; lra.
  - enough (0 <= -1 * (curve c - curve x)) by lra. apply curve_monotone; [lra|]. intros t ?.
    rewrite factors, <- Rmult_assoc. specialize (rising x t). apply Rmult_le_pos; lra.
  - enough (0 <= 1 * (curve x - curve 0)) by lra. apply curve_monotone; [lra|]. intros t ?.
    rewrite factors. specialize (rising t x).
    apply le_by with ((root - t) * - (a * (t - m) + 1 + r)); [apply Rmult_le_pos; lra | ring].
Qed.
End Curve.

Section Position.
Context {system : System}.

Lemma square_completed w s x : valid w s ->
  B_t w s x = weight w s * curve alpha (centre w s) (spread w s) x /\
  F w s x = weight w s * trend alpha (centre w s) (spread w s) x.
Proof.
  intros V. given V. pose proof (weight_pos w s V) as positive.
  replace (B_t w s x) with (exp (alpha * x) * (omega_w w * ell w x + omega_s w s * ell s x)).
  - unfold curve, trend, F, spread, centre, ell, weight in *. split; field; sign.
  - unfold B_t, B, H_, omega_w, omega_s. rewrite <- Ropp_mult_distr_l, exp_Ropp. field. signs.
Qed.

Lemma B_t_curve w s x y : valid w s ->
  (B_t w s x <= B_t w s y <-> curve alpha (centre w s) (spread w s) x <= curve alpha (centre w s) (spread w s) y).
Proof.
  intros V. rewrite (proj1 (square_completed w s x V)), (proj1 (square_completed w s y V)).
  pose proof (weight_pos w s V). split; [now apply Rmult_le_reg_l | apply Rmult_le_compat_l; sign].
Qed.

Lemma three_inside w s x : valid w s -> one_of_three w s x -> 0 <= x <= L.
Proof. intros V [-> | [_ ->]]; facts V; [|unfold Rmin, Rmax; repeat destruct Rle_dec]; lra. Qed.
Lemma candidate_inside w s x : valid w s -> candidate w s x -> 0 <= x <= L.
Proof. intros V [_ [-> | [-> | [? _]]]]; facts V; lra. Qed.

Lemma least_in_one_order w s : valid w s ->
  exists x, one_of_three w s x /\ forall y, 0 <= y <= L -> B_t w s x <= B_t w s y.
Proof.
  intros V. assert (lossy : 0 <= alpha) by now facts V.
  destruct (Rle_lt_dec (alpha ^ 2 * spread w s) 1) as [real|].
  - set (c := Rmin (Rmax (x_plus w s) 0) L).
    assert (either : forall y, 0 <= y <= L -> B_t w s 0 <= B_t w s y \/ B_t w s c <= B_t w s y).
    { intros. rewrite !B_t_curve by assumption. now apply curve_with_root. }
    destruct (Rle_lt_dec (B_t w s 0) (B_t w s c)); [exists 0; split; [now left|] | exists c; split; [now right|]];
      intros y inside; specialize (either y inside); lra.
  - exists 0. split; [now left|]. intros y []. apply B_t_curve; [assumption|]. now apply curve_without_root.
Qed.

(* B_t is least over all positions and both orders. *)
Definition lowest w s x :=
  0 <= x <= L /\ forall y, 0 <= y <= L -> B_t w s x <= B_t w s y /\ B_t w s x <= B_t s w y.

Lemma lowest_of_three u1 u2 : valid u1 u2 -> exists w s x, order_of u1 u2 w s /\ one_of_three w s x /\ lowest w s x.
Proof.
  intros V. pose proof (valid_swap _ _ V) as V'.
  destruct (least_in_one_order _ _ V) as (x1 & three1 & least1), (least_in_one_order _ _ V') as (x2 & three2 & least2).
  pose proof (three_inside _ _ _ V three1). pose proof (three_inside _ _ _ V' three2).
  destruct (Rle_lt_dec (B_t u1 u2 x1) (B_t u2 u1 x2));
    [exists u1, u2, x1; split; [now left|] | exists u2, u1, x2; split; [now right|]];
    do 2 (split; [assumption|]); intros y inside; specialize (least1 y inside); specialize (least2 y inside); lra.
Qed.

Lemma lowest_by_gain w s x w' s' : valid w s -> lowest w s x -> order_of w s w' s' -> by_gain w' s' x -> lowest w' s' x.
Proof.
  intros V [? least] [[-> ->] | [-> ->]] order; split; try assumption.
  apply B_t_by_gain in order; [|now apply valid_swap]. intros y inside. specialize (least y inside). lra.
Qed.

(* A least point is an end or a root of F. So no switching point is needed. *)
Lemma lowest_candidate u1 u2 : valid u1 u2 -> exists w s x, order_of u1 u2 w s /\ candidate w s x /\ lowest w s x.
Proof.
  intros V. destruct (lowest_of_three _ _ V) as (w0 & s0 & x & order0 & _ & low0).
  assert (exists w s, order_of w0 s0 w s /\ by_gain w s x) as (w & s & order1 & gain).
  { destruct (by_gain_total w0 s0 x); [exists w0, s0 | exists s0, w0]; unfold order_of; auto. }
  pose proof (lowest_by_gain _ _ _ _ _ (valid_order _ _ _ _ V order0) low0 order1 gain) as low.
  assert (order : order_of u1 u2 w s) by (unfold order_of in *; intuition congruence || (intuition subst; auto)).
  pose proof (valid_order _ _ _ _ V order) as V'.
  exists w, s, x. split; [assumption|]. split; [|assumption]. split; [assumption|].
  destruct low as [[[|] [|]] least]; auto. right. right. split; [now split|]. right.
  rewrite (proj2 (square_completed w s x V')), (curve_stationary _ _ _ x L); [ring | now split |].
  intros. apply B_t_curve; [assumption|]. now apply least.
Qed.

(* A list of positions suffices if it lies on the waveguide and holds a least point. *)
Section Listed.
Variable listed : User -> User -> R -> Prop.
Hypothesis inside : forall w s x, valid w s -> listed w s x -> 0 <= x <= L.
Hypothesis complete : forall u1 u2, valid u1 u2 -> exists w s x, order_of u1 u2 w s /\ listed w s x /\ lowest w s x.

Lemma cheapest_exists u1 u2 : valid u1 u2 -> exists w s x, order_of u1 u2 w s /\ cheapest listed w s x.
Proof.
  intros V0. destruct (complete _ _ V0) as (w & s & x & order & ? & _ & least).
  pose proof (valid_order _ _ _ _ V0 order) as V. exists w, s, x. do 2 (split; [assumption|]).
  intros w' s' y other on_list. apply P_star_rises; try assumption.
  apply inside in on_list; [|now apply (valid_order w s)]. destruct other as [[-> ->] | [-> ->]]; now apply least.
Qed.

Lemma cheapest_lowest w s x : valid w s -> cheapest listed w s x -> lowest w s x.
Proof.
  intros V [on_list cheap]. split; [now apply (inside w s)|].
  destruct (complete _ _ V) as (w' & s' & x' & order & other & _ & least).
  specialize (cheap _ _ _ order other). apply P_star_rises in cheap; try assumption.
  intros y within. specialize (least y within). destruct order as [[-> ->] | [-> ->]]; lra.
Qed.
End Listed.

Lemma lowest_supplied w s x w' s' z : valid w s -> lowest w s x -> order_of w s w' s' -> feasible w' s' z ->
  supplies w s x z.
Proof.
  intros V [_ least] order possible. apply (supplies_less w s x w' s' (place z)); [assumption | |].
  - destruct order as [[-> ->] | [-> ->]]; apply least, possible.
  - apply feasible_supplies; [now apply (valid_order w s) | assumption].
Qed.

Lemma lowest_optimal w s x : valid w s -> lowest w s x -> by_gain w s x -> optimal w s (best w s x).
Proof.
  intros V low gain. destruct (proposition_1_feasible_holds _ w s x V (proj1 low) gain) as (? & _ & _ & cost).
  split; [assumption|]. intros w' s' z order ?. rewrite cost.
  apply supplies_cost; [assumption | now apply (lowest_supplied w s x w' s')].
Qed.
End Position.

Theorem theorem_1_holds : theorem_1.
Proof.
  intros system u1 u2 V0. split; [exact (cheapest_exists _ candidate_inside lowest_candidate _ _ V0)|].
  intros w s x order cheap. pose proof (valid_order _ _ _ _ V0 order) as V.
  apply lowest_optimal; [assumption | | apply cheap].
  exact (cheapest_lowest _ candidate_inside lowest_candidate _ _ _ V cheap).
Qed.

Theorem three_candidates_holds : three_candidates.
Proof.
  intros system u1 u2 V0. split; [exact (cheapest_exists _ three_inside lowest_of_three _ _ V0)|].
  intros w s x order cheap w' s' other gain. pose proof (valid_order _ _ _ _ V0 order) as V.
  apply lowest_optimal; [now apply (valid_order w s) | | assumption].
  apply (lowest_by_gain w s); try assumption. exact (cheapest_lowest _ three_inside lowest_of_three _ _ _ V cheap).
Qed.
