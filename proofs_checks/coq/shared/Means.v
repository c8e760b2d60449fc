(* The mean over the outcomes of a plain action. *)
From ExactOCMDP Require Export Plain.

Definition counter (c : configuration) : Q := inject_Z (level c).
Definition level_to (n : nat) (c : configuration) : Q := power (counter c) n.
Definition one (c : configuration) (a : action) : Q := 1.

Lemma counter_next c o : counter (next c o) == counter c + inject_Z (change o).
Proof. unfold counter. simpl. now rewrite inject_Z_plus. Qed.

Lemma mean_plus c a f g : mean c a (fun x => f x + g x) == mean c a f + mean c a g.
Proof. unfold mean. rewrite <- sum_plus. apply sum_eq. intros. lra. Qed.

Lemma mean_times c a k f : mean c a (fun x => k * f x) == k * mean c a f.
Proof. unfold mean. rewrite <- sum_times. apply sum_eq. intros. lra. Qed.

Lemma mean_eq c a f g : (forall o, In o (outcomes a) -> f (next c o) == g (next c o)) -> mean c a f == mean c a g.
Proof. intros H. apply sum_eq. intros o Ho. now rewrite H. Qed.

Section Means.
Context {M : model} (formed : well_formed M).
Implicit Types (c : configuration) (a : action) (f g : configuration -> Q).

Lemma running_iff c : running M c = true <-> In (state c) (states M) /\ (1 <= level c)%Z.
Proof. unfold running. now rewrite andb_true_iff, listed_iff, Z.leb_le. Qed.

Lemma counter_running c : running M c = true -> 1 <= counter c.
Proof. intros [_ H]%running_iff. now apply (inject_le 1). Qed.

(* f while the run lasts, and 0 once it has ended. *)
Definition alive f c : Q := if running M c then f c else 0.

Section Action.
Context {a : action} (listed : In a (actions M)).

Lemma chance_positive o : In o (outcomes a) -> 0 < chance o.
Proof. now apply (formed a listed). Qed.

Lemma target_listed o : In o (outcomes a) -> In (target o) (states M).
Proof. now apply (formed a listed). Qed.

Lemma stop_nonneg : 0 <= stop a.
Proof. apply (formed a listed). Qed.

Lemma mean_le c f g : (forall o, In o (outcomes a) -> f (next c o) <= g (next c o)) -> mean c a f <= mean c a g.
Proof. intros H. apply sum_le. intros o Ho. auto using scale_le, Qlt_le_weak, chance_positive. Qed.

Lemma mean_constant c k : mean c a (fun _ => k) == (1 - stop a) * k.
Proof.
  destruct (formed a listed) as (_ & _ & Hsum). unfold mean.
  rewrite (sum_eq _ _ (fun o => k * chance o)), sum_times, <- Hsum by (intros; lra). lra.
Qed.

Lemma mean_at_most c f k : 0 <= k -> (forall o, In o (outcomes a) -> f (next c o) <= k) -> mean c a f <= k.
Proof. intros ? H. pose proof stop_nonneg. rewrite (mean_le c f (fun _ => k) H), mean_constant. nra. Qed.

Lemma mean_nonneg c f : (forall x, 0 <= f x) -> 0 <= mean c a f.
Proof. intros H. rewrite <- (mean_le c (fun _ => 0) f), mean_constant by auto. lra. Qed.

Lemma outcome_le_mean c f o : (forall x, 0 <= f x) -> In o (outcomes a) -> chance o * f (next c o) <= mean c a f.
Proof.
  intros H. apply (term_le_sum _ (fun o => chance o * f (next c o))).
  auto using Qmult_le_0_compat, Qlt_le_weak, chance_positive.
Qed.
End Action.

Lemma steps_are_bounded : exists rise, 0 <= rise /\
  forall a, In a (actions M) -> forall o, In o (outcomes a) -> inject_Z (change o) <= rise.
Proof. apply pick. repeat (apply large_each; intros). apply large_above. Qed.

Lemma chances_are_bounded : exists least, 0 < least <= 1 /\ forall a, In a (actions M) ->
  (0 < stop a -> least <= stop a) /\ forall o, In o (outcomes a) -> least <= chance o.
Proof.
  assert (H : exists k, 1 <= k /\ forall a, In a (actions M) ->
    (0 < stop a -> 1 <= k * stop a) /\ forall o, In o (outcomes a) -> 1 <= k * chance o).
  { apply pick, large_each. intros a Ha. apply large_and; [apply large_times_if|].
    apply large_each. intros o Ho. apply large_times, (chance_positive Ha o Ho). }
  destruct H as (k & Hk & H), (share_of 1 k eq_refl Hk) as (least & ? & ?). exists least. split; [nra|].
  intros a [Hstop Hchance]%H. split; [intros ?%Hstop|intros o ?%Hchance]; nra.
Qed.
End Means.

Arguments alive : clear implicits.
