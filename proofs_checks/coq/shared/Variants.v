(* The page's "within N steps, with a probability of at least p_min^N", as a bounded potential. *)
From ExactOCMDP Require Export Means.

Section Variants.
Context {M : model} (formed : well_formed M).
Variables (inside : configuration -> bool) (order : configuration -> nat).

Definition makes_progress c a : Prop :=
  0 < stop a \/ exists o, In o (outcomes a) /\ (inside (next c o) = false \/ (order (next c o) < order c)%nat).

(* y is 0 outside, and falls in each step that makes progress: by more, the lower the order. *)
Lemma falling_potential : exists (y : configuration -> Q) x, 0 < x <= 1 /\ (forall c, 0 <= y c <= 1)
  /\ (forall c, inside c = false -> y c == 0)
  /\ forall c a, In a (actions M) -> inside c = true -> makes_progress c a ->
       power x (S (order c)) + mean c a y <= y c.
Proof.
  (* z grows so fast with each place earlier in the order that any one such outcome doubles its mean. *)
  destruct (chances_are_bounded formed) as (least & ? & Hleast). set (x := (1 # 2) * least).
  assert (Hx : 0 < x <= 1) by (unfold x; lra). assert (Hpower := fun n => power_le_1 x n Hx).
  set (z c := if inside c then power x (S (order c)) else 1).
  assert (Hz : forall c, 0 <= z c <= 1)
    by (intros c; specialize (Hpower (S (order c))); unfold z; destruct inside; lra).
  exists (fun c => 1 + -1 * z c), x. split; [easy|]. split; [intros c; specialize (Hz c); lra|].
  split; [intros c E; unfold z; now rewrite E|]. intros c a Ha Hc Hprogress.
  rewrite mean_plus, mean_times, (mean_constant formed Ha). unfold z at 2. rewrite Hc.
  enough (least * power x (order c) <= stop a + mean c a z) by (simpl; unfold x at 1 3; lra).
  destruct (Hleast a Ha) as [Hstop Hchance]. assert (Hnow := Hpower (order c)).
  destruct Hprogress as [?%Hstop|(o & Ho & Hlower)].
  - assert (0 <= mean c a z) by (apply (mean_nonneg formed Ha), Hz). nra.
  - assert (power x (order c) <= z (next c o)).
    { unfold z. destruct (inside (next c o)); [|easy]. destruct Hlower; [easy|now apply power_falls]. }
    pose proof (outcome_le_mean formed Ha c z o (fun c => proj1 (Hz c)) Ho). pose proof (stop_nonneg formed Ha).
    specialize (Hchance o Ho). nra.
Qed.
End Variants.
