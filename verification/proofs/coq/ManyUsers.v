(* Any number of users under ideal SIC, by induction on their list. *)
Require Export Signs.

Section ManyUsers.
Context {system : System}.
Variables x M : R.
Hypotheses (V : valid_system) (forwarded : 0 <= M).

Lemma stream_affine k target p later : valid_user k -> 0 <= later ->
  (target <= stream_sinr x M k p later <-> target * (later + M + noise k / H_ k x) <= p).
Proof.
  intros [] ?. replace (stream_sinr x M k p later) with (p / (later + M + noise k / H_ k x)).
  - apply le_quotient. sign.
  - unfold stream_sinr. field. signs.
Qed.

Lemma least_nonneg users : Forall valid_user users -> 0 <= least_power x M users.
Proof. induction 1 as [|k others []]; cbn; sign. Qed.

Lemma least_needed users : Forall valid_user users ->
  forall powers, served x M users powers -> least_power x M users <= sum powers.
Proof.
  induction 1 as [|k others user rest step]; intros [|p later]; cbn; try tauto; [lra|]. fold (sum later).
  intros (_ & decoded & tail). apply step in tail. apply Forall_inv in decoded. pose proof (least_nonneg _ rest).
  apply stream_affine in decoded; [|assumption | lra]. destruct user. nra.
Qed.

Lemma least_enough users : Forall valid_user users -> StronglySorted (fun w s => by_gain w s x) users ->
  exists powers, served x M users powers /\ sum powers = least_power x M users.
Proof.
  induction 1 as [|k others user rest step]; intros sorted; [now exists []|].
  apply StronglySorted_inv in sorted as [sorted worst]. destruct (step sorted) as (later & ? & total).
  assert (0 <= sum later) by (rewrite total; now apply least_nonneg). pose proof user as [].
  exists (Gamma k * (sum later + M + noise k / H_ k x) :: later). cbn. fold (sum later).
  split; [|rewrite total; ring]. split; [sign|]. split; [|assumption]. constructor.
  - apply stream_affine; (assumption || lra).
  - rewrite Forall_forall in *. intros i listed. apply stream_affine; auto. destruct (rest i listed).
    apply Rmult_le_compat_l, Rplus_le_compat_l, by_gain_floors; auto.
Qed.

(* Moving the worst user to the front costs nothing. *)
Lemma worst_first k before after : valid_user k -> Forall (fun i => valid_user i /\ by_gain k i x) before ->
  least_power x M (k :: before ++ after) <= least_power x M (before ++ k :: after).
Proof.
  intros []. induction 1 as [|i others [[] better] _ step]; cbn in *; [lra|].
  apply by_gain_floors in better; try assumption.
  apply Rmult_le_compat_l with (r := Gamma k * Gamma i) in better; [|sign].
  apply Rmult_le_compat_l with (r := 1 + Gamma i) in step; [lra | sign].
Qed.

Lemma sorted_least users : Forall valid_user users -> StronglySorted (fun w s => by_gain w s x) users ->
  forall order, Permutation users order -> least_power x M users <= least_power x M order.
Proof.
  induction 1 as [|k others user rest step]; intros sorted order same.
  - apply Permutation_nil in same as ->. lra.
  - apply StronglySorted_inv in sorted as [sorted worst].
    destruct (in_split k order) as (before & after & ->); [apply (Permutation_in _ same); now left|].
    apply Permutation_cons_app_inv in same. apply Rle_trans with (least_power x M (k :: before ++ after)).
    + destruct user. apply Rplus_le_compat_l, Rmult_le_compat_l; [sign | auto].
    + apply worst_first; [assumption|]. rewrite Forall_forall in *. intros i listed.
      assert (In i others) by (apply (Permutation_in _ (Permutation_sym same)), in_or_app; now left). auto.
Qed.
End ManyUsers.

Theorem many_users_holds : many_users.
Proof.
  intros system x M users V ? all sorted. split; [now apply least_enough|]. intros order powers same ?.
  apply Rle_trans with (least_power x M order); [now apply sorted_least|].
  apply least_needed; try assumption. now apply (Permutation_Forall same).
Qed.
