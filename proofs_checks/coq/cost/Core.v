(* The conditions of the page's core: what they say of the certificate's sizes, and of the costs. *)
From ExactOCMDP Require Export CostBounds Stopping.

Class passes {given : input} {asks : asking} {W : bounds} {ray_and_ranks : infinity} : Prop :=
  nothing_failed : failed core_conditions = [].

Section Core.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

Definition passed := passed_in nothing_failed.

Lemma core_is_read : signed outlined = false /\ (G <= ray_height <= K)%Z
  /\ forall q, In q (states M) -> degree_below (2 + degree) (polynomials q) = true.
Proof.
  assert (H : core_reading = true) by exact (passed "reading"). apply andb_prop in H as [? H]. reflect.
  repeat split; try easy. intros q. exact (each H).
Qed.

Lemma ray_sizes : (1 <= P /\ 1 <= D /\ 1 <= G <= ray_height /\ ray_height <= K)%Z.
Proof. pose proof sizes. destruct core_is_read as (_ & ? & _). lia. Qed.

Lemma cost_signs a : In a (actions M) -> cost_sign a = true.
Proof. apply each. generalize (passed_in shared_pass "cost-sign"). simpl. now rewrite (proj1 core_is_read). Qed.

Lemma cost_rises a j : In a (actions M) -> (from a <= j)%Z ->
  0 <= evaluate (cost a) (inject_Z (from a)) <= evaluate (cost a) (inject_Z j).
Proof.
  intros Ha ?%inject_le. rewrite !(evaluate_unshift (cost a) (from a)).
  apply nonnegative_rises; [exact (cost_signs a Ha)|lra].
Qed.

Lemma price_rises c a : In a (actions M) -> enabled c a = true ->
  0 <= evaluate (cost a) (inject_Z (from a)) <= price c a.
Proof. intros Ha (_ & ? & _)%enabled_iff. now apply cost_rises. Qed.

(* No cost is negative, so the sums rise, and their limit is at most B if each of them is. *)
Lemma sums_rise s c t t' : legal M s -> (t <= t')%nat -> expected M price t s c <= expected M price t' s c.
Proof.
  intros Hs. revert t' s c Hs. induction t as [|t IH]; intros t' s c Hs Ht.
  - apply (expected_nonneg formed); [easy|]. intros x a Ha ?%(price_rises x a Ha). lra.
  - destruct t' as [|t']; [easy|]. rewrite !expected_S. apply lottery_le; [easy|]. intros a _ Ha.
    apply Qplus_le_r, (mean_le formed Ha). intros. apply IH; [now apply legal_after|lia].
Qed.

Definition sums_at_most s c (B : Q) : Prop := finite_time M s c /\ forall t, expected M price t s c <= B.

Lemma sums_at_most_iff s c B : legal M s -> costs_at_most M s c B <-> sums_at_most s c B.
Proof.
  intros Hs. split; intros [? H]; (split; [easy|]).
  - intros t. apply up_to_any_error. intros delta [first Hfirst]%H.
    rewrite (sums_rise s c t (t + first) Hs) by lia. apply Hfirst. lia.
  - intros delta ?. exists O. intros t _. specialize (H t). lra.
Qed.
End Core.
