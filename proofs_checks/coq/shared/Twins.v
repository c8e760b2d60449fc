(* Each configuration has a twin among those checked, with the same actions and the same column of each table. *)
From ExactOCMDP Require Export Model.

Section Twins.
Context {given : input} {read : well_read}.
Implicit Types (c : configuration) (a : action).

Definition twin c := At (state c) (wrap (K + D) P (level c)).

Lemma twin_cases c : (level c < K + D)%Z /\ twin c = c
  \/ (K + D <= level (twin c) < K + D + P /\ level (twin c) <= level c /\ exists n, level c = level (twin c) + n * P)%Z.
Proof.
  pose proof sizes. destruct c as [q j]. unfold twin, wrap. simpl. destruct (Z.ltb_spec j (K + D)); [now left|right].
  pose proof (Z.mod_pos_bound (j - (K + D)) P). pose proof (Z.mod_le (j - (K + D)) P).
  pose proof (Z.div_mod (j - (K + D)) P). repeat split; try lia. exists ((j - (K + D)) / P)%Z. lia.
Qed.

Lemma twin_checked c : running M c = true -> In (twin c) checked.
Proof.
  intros [? ?]%running_iff. pose proof sizes. apply in_configurations; [easy|].
  destruct (twin_cases c) as [[? ->]|?]; lia.
Qed.

(* After a change of at least −D, both are still running or not, and use the same column. *)
Lemma twin_column c d : (- D <= d)%Z ->
  (1 <=? level (twin c) + d)%Z = (1 <=? level c + d)%Z /\ wrap K P (level (twin c) + d) = wrap K P (level c + d).
Proof.
  intros. pose proof sizes. destruct (twin_cases c) as [[_ ->]|(? & ? & n & E)]; [easy|]. split.
  - apply eq_true_iff_eq. rewrite !Z.leb_le. lia.
  - unfold wrap. rewrite !(proj2 (Z.ltb_ge _ K)) by lia. f_equal.
    rewrite <- (Z.mod_add _ n P) by lia. f_equal. lia.
Qed.

Lemma twin_here c : (1 <=? level (twin c))%Z = (1 <=? level c)%Z /\ wrap K P (level (twin c)) = wrap K P (level c).
Proof. pose proof sizes. pose proof (twin_column c 0 ltac:(lia)) as E. now rewrite !Z.add_0_r in E. Qed.

Lemma column_of_twin c : column (twin c) = column c.
Proof. unfold column. now rewrite (proj2 (twin_here c)). Qed.

Lemma twin_next c a o : In a (actions M) -> In o (outcomes a) ->
  (1 <=? level (next (twin c) o))%Z = (1 <=? level (next c o))%Z /\ column (next (twin c) o) = column (next c o).
Proof.
  intros Ha [_ Ho]%(shape_of a Ha). unfold column. cbn [next state level]. now destruct (twin_column c _ Ho) as [-> ->].
Qed.

Lemma twin_in_last_period c : in_last_period (twin c) = in_last_period c.
Proof.
  unfold in_last_period. destruct (twin_cases c) as [[_ ->]|?]; [easy|]. now rewrite !(proj2 (Z.leb_le _ _)) by lia.
Qed.

Lemma running_in_the_tail c a o : In a (actions M) -> In o (outcomes a) -> (K + D <= level c)%Z ->
  running M (next c o) = true /\ (K <= level (next c o))%Z.
Proof. intros Ha [? ?]%(shape_of a Ha) ?. pose proof sizes. rewrite running_iff. simpl. intuition lia. Qed.

Lemma twin_choice c : choice M (plays C) (twin c) = choice M (plays C) c.
Proof. unfold choice. fold K P. now rewrite (proj2 (twin_here c)). Qed.

Lemma twin_enabled c a : In a (actions M) -> enabled (twin c) a = enabled c a.
Proof.
  intros. pose proof sizes. destruct (twin_cases c) as [[_ ->]|?]; [easy|].
  destruct c. apply enabled_in_tail; simpl in *; easy || lia.
Qed.

Lemma twin_moves of_all c : moves of_all (twin c) = moves of_all c.
Proof.
  unfold moves. now rewrite !enabled_at_is, !played_is, twin_choice, (filter_ext_in _ _ _ (twin_enabled c)).
Qed.

(* A large constant serves all twins at once. *)
Lemma large_twins (R : configuration -> Q -> Prop) : (forall c, large (R c)) ->
  large (fun k => forall c, running M c = true -> R (twin c) k).
Proof. intros H. apply (large_weaken (large_each checked R (fun c _ => H c))). auto using twin_checked. Qed.

(* In particular, one multiple of x is at least y for all twins and actions at which x is positive. *)
Lemma one_multiple (x y : configuration -> action -> Q) : exists k, 1 <= k /\
  forall c, running M c = true -> forall a, In a (actions M) -> 0 < x (twin c) a -> y (twin c) a <= k * x (twin c) a.
Proof.
  apply pick, (large_twins (fun c k => forall a, In a (actions M) -> 0 < x c a -> y c a <= k * x c a)).
  intros c. apply large_each. intros. apply large_times_if.
Qed.

(** * The certificate's strategy *)

Lemma chosen_enabled c : running M c = true ->
  exists a, choice M (plays C) c = Some a /\ In a (actions M) /\ enabled c a = true.
Proof.
  intros H%twin_checked%(each (passed_in shared_pass "strategy-enabled")). unfold strategy_enabled in H.
  rewrite played_is, twin_choice in H.
  destruct choice as [a|] eqn:E; [|easy]. assert (Ha : In a (actions M)).
  { unfold choice in E. destruct find; [|easy]. eapply nth_error_In, E. }
  rewrite twin_enabled in H; eauto.
Qed.

(** * The actions that a function answers for *)

Definition is_move (of_all : bool) c a : Prop := running M c = true /\ In a (actions M) /\ In a (moves of_all c).

Lemma any_move {c a} : running M c = true -> In a (actions M) -> enabled c a = true -> is_move true c a.
Proof. repeat split; try easy. now apply in_enabled_at. Qed.

Lemma move_enabled {of_all c a} : is_move of_all c a -> enabled c a = true.
Proof.
  intros (Hc & _ & H). destruct of_all; [now apply in_enabled_at in H|].
  destruct (chosen_enabled c Hc) as (b & E & _ & ?).
  unfold moves in H. rewrite played_is, E in H. now destruct H as [<-|[]].
Qed.

Lemma move_of_all {of_all c a} : is_move of_all c a -> is_move true c a.
Proof. intros H. apply any_move, (move_enabled H); apply H. Qed.

Lemma only_move of_all c a : running M c = true -> enabled_at c = [a] -> is_move of_all c a.
Proof.
  intros Hc E. destruct (chosen_enabled c Hc) as (b & Hb & Hlisted). pose proof Hlisted as Hin%in_enabled_at.
  rewrite E in Hin. destruct Hin as [<-|[]]. repeat (split; [easy|]). unfold moves. rewrite played_is, Hb, E.
  destruct of_all; now left.
Qed.

Lemma at_twin {of_all c a} :
  is_move of_all c a -> forall {test}, each_move of_all test = true -> test (twin c) a = true.
Proof.
  intros (Hc & _ & Hmove) test H. rewrite <- twin_moves in Hmove. exact (each (each H (twin_checked c Hc)) Hmove).
Qed.

Lemma at_tail_twin {of_all c a} : is_move of_all c a ->
  forall {test}, each_tail_move of_all test = true -> (in_last_period (twin c) implies test (twin c) a) = true.
Proof.
  intros (Hc%twin_checked & _ & Hmove) test H. rewrite <- twin_moves in Hmove. apply (each H) in Hc.
  destruct in_last_period; [exact (each Hc Hmove)|easy].
Qed.
End Twins.
