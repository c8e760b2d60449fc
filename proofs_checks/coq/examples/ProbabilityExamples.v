(* A known probability: a walk that rises with 2/3 falls from the level n to 0 with the probability 1/2^n. *)
From ExactOCMDP Require Import ProbabilitySpecification Steps Geometric.
Local Open Scope string_scope.
Local Open Scope Q_scope.

Definition bet := Action "x" "bet" [1] 1 1 None [Outcome (2 # 3) 1 "x"; Outcome (1 # 3) (-1) "x"] 0.
Definition walk := Model ["x"] [bet].

Section Ruin.
Variables (counts_stop : bool) (everywhere : option precision).
Let ruin := Question true counts_stop everywhere.

(* A step multiplies (3/4)^n by 17/18 on average, which bounds what is still to come. *)
Lemma ruin_within t : forall n s, legal walk s ->
  power (1 # 2) n - power (3 # 4) n * power (17 # 18) t <= succeeded walk ruin t s (x_at n) <= power (1 # 2) n.
Proof.
  assert (Hended : forall t s, 1 - 1 * power (17 # 18) t <= succeeded walk ruin t s (x_at 0) <= 1).
  { intros t' s. unfold succeeded, x_at. rewrite at_level_0. pose proof (power_positive (17 # 18) t' eq_refl).
    change (success_at _ _) with 1. lra. }
  unfold succeeded in *. induction t as [|t IH]; intros [|n] s Hs; try apply Hended;
    change (success_at ruin (x_at (S n))) with 0; rewrite Qplus_0_l.
  - generalize (power_le (1 # 2) (3 # 4) (S n) ltac:(easy)), (power_positive (1 # 2) (S n) eq_refl). simpl. lra.
  - apply one_step; [easy|apply x_runs|]. intros a s' [<-|[]] _ Hs'. generalize (IH n s' Hs'), (IH (S (S n)) s' Hs').
    unfold success, mean. cbn [outcomes bet sum fold_right chance stop power]. rewrite up_from, down_from.
    destruct ProbabilitySpecification.counts_stop; lra.
Qed.

Theorem ruin_halves_with_each_level goal n : has_value walk (chance_at_most walk ruin) goal (x_at n) (power (1 # 2) n).
Proof.
  apply (without_choice _ _ _ _ _ (fun _ _ => [(1, bet)])); [apply legal_choice; simpl; auto|]. intros s B Hs. split.
  - intros HB. apply up_to_any_error. intros delta Hdelta.
    destruct (at_some_time (power_vanishes (17 # 18) (power (3 # 4) n) delta (conj eq_refl eq_refl) Hdelta)) as [t ?].
    generalize (HB t), (ruin_within t n s Hs). lra.
  - intros ? t. pose proof (ruin_within t n s Hs). lra.
Qed.

Theorem a_false_probability_is_false goal table :
  ~ holds walk ruin (Claim goal (x_at 1) (Number 0) (Number (49 # 100)) table)
  /\ ~ holds walk ruin (Claim goal (x_at 1) (Number (51 # 100)) (Number 1) table).
Proof.
  split; intros H; eapply a_true_claim_holds_the_value in H; try apply ruin_halves_with_each_level; try reflexivity;
    simpl in H; lra.
Qed.
End Ruin.

(** * A stop is a success only if the question says so *)

Definition leave := Action "x" "leave" [1] 1 1 None [Outcome (1 # 3) (-1) "x"] (2 # 3).
Definition leak := Model ["x"] [leave].

Theorem each_way_to_end (zero stops : bool) everywhere goal :
  has_value leak (chance_at_most leak (Question zero stops everywhere)) goal (x_at 1)
            ((if zero then 1 # 3 else 0) + (if stops then 2 # 3 else 0)).
Proof.
  apply (without_choice _ _ _ _ _ (fun _ _ => [(1, leave)])); [apply legal_choice; simpl; auto|]. intros s B Hs.
  assert (H : forall t, succeeded leak (Question zero stops everywhere) (S t) s (x_at 1)
                        == (if zero then 1 # 3 else 0) + (if stops then 2 # 3 else 0)).
  { intros t. unfold succeeded, success_at at 1. rewrite andb_false_r, Qplus_0_l. apply one_step_exactly; [easy..|].
    intros a s' [<-|[]] _ _. unfold mean, next. simpl. rewrite at_level_0. now destruct zero, stops. }
  split; [intros HB; now rewrite <- (H O)|]. intros HB [|t]; [rewrite <- HB; now destruct zero, stops|now rewrite H].
Qed.
