(* The level plus a potential z that repeats: how it changes in a step. *)
From ExactOCMDP Require Export Twins.

Section Drift.
Context {given : input} {read : well_read}.
Implicit Types (c : configuration) (a : action) (z : configuration -> Q).

Lemma twin_drift z c a : In a (actions M) -> drift z (twin c) a == drift z c a.
Proof.
  intros Ha. unfold drift. rewrite !sum_lcm_is_sum, column_of_twin. apply Qplus_inj_r, sum_eq. intros o Ho.
  now rewrite (proj2 (twin_next c a o Ha Ho)).
Qed.

Definition mean_change c a : Q := mean c a (fun x => counter x - counter c).

Lemma mean_counter c a : In a (actions M) -> stop a == 0 -> mean c a counter == counter c + mean_change c a.
Proof. intros Ha Hstop. unfold mean_change, Qminus. rewrite mean_plus, (mean_constant formed Ha), Hstop. lra. Qed.

Lemma drift_is z c a : drift z c a == mean_change c a + mean c a (fun x => z (column x)) - z (column c).
Proof.
  unfold drift, mean_change. rewrite sum_lcm_is_sum, <- mean_plus. apply Qplus_inj_r, sum_eq. intros.
  rewrite counter_next. lra.
Qed.

(* Y is j + z, raised so that it is at least the level. A step changes it by at most B. *)
Lemma altitude z : exists (Y : configuration -> Q) B, 0 <= B /\ (forall c, running M c = true -> counter c <= Y c)
  /\ forall c a, In a (actions M) ->
     (stop a == 0 -> mean c a Y == Y c + drift z c a)
     /\ forall o, In o (outcomes a) -> running M c = true -> running M (next c o) = true ->
          - B <= Y (next c o) - Y c <= B.
Proof.
  assert (H : exists k, 0 <= k
    /\ (forall c, running M c = true -> z (column (twin c)) <= k /\ - z (column (twin c)) <= k)
    /\ forall a, In a (actions M) -> forall o, In o (outcomes a) ->
         inject_Z (change o) <= k /\ - inject_Z (change o) <= k).
  { apply pick, large_and; [apply (large_twins (fun c k => z (column c) <= k /\ - z (column c) <= k))|];
      repeat (apply large_each; intros); intros; apply large_and; apply large_above. }
  destruct H as (k & ? & Hz & Hchanges). exists (fun c => counter c + z (column c) + k), (3 * k). split; [lra|].
  split; [intros c Hc%Hz; rewrite column_of_twin in Hc; lra|]. intros c a Ha. split.
  - intros Hstop. rewrite !mean_plus, (mean_constant formed Ha), mean_counter, drift_is, Hstop by easy. lra.
  - intros o Ho%(Hchanges a Ha) Hc%Hz Hnext%Hz. rewrite column_of_twin in *. rewrite counter_next. lra.
Qed.
End Drift.
