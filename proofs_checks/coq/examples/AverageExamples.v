(* Known averages. *)
From ExactOCMDP Require Import Steps AverageSpecification.

Definition by_steps := Question None false true 1 false.
Definition in_time := Question None true true 1 false.

(** * With arrivals at the rate 1 and service at the rate 3, a queue holds 1/2 a job on average *)

Definition queue := Model [
  Action 0 "x" "idle" (only 0) [0] [1] [Outcome [1] (By 1 "x"); Outcome [3] (By 0 "x")];
  Action 1 "x" "serve" from_1 [0; 1] [1] [Outcome [1] (By 1 "x"); Outcome [3] (By (-1) "x")]] None.
Definition empty := At "x" 0.

(* The mean of a sum over t steps is bounded by a formula in t and the number of jobs, if that passes for one step. *)
Lemma by_jobs s g sign (V : nat -> nat -> Q) t : playing queue s empty -> (forall n, 0 <= sign * V O n) ->
  (forall t a, In a (actions queue) -> name a = "idle" ->
  sign * (g empty a + (1 # 4) * V t 1%nat + (3 # 4) * V t O) <= sign * V (S t) O) ->
  (forall t n a, In a (actions queue) -> name a = "serve" ->
     sign * (g (At "x" (Z.of_nat (S n))) a + (1 # 4) * V t (S (S n)) + (3 # 4) * V t n) <= sign * V (S t) (S n)) ->
  sign * mean_after queue s empty (so_far g) t <= sign * V t O.
Proof.
  intros play Hfirst Hidle Hserve.
  set (F t r := so_far g r + match now r with Playing c => V t (Z.to_nat (level c)) | _ => 0 end).
  transitivity (sign * mean_after queue s empty (F O) t).
  { unfold mean_after. rewrite <- !mean_scaled. apply (mean_at_most_that play). intros r _. unfold F.
    destruct (now r) as [c| |]; [specialize (Hfirst (Z.to_nat (level c)))|..]; lra. }
  rewrite (by_formula play sign F); [unfold F, so_far; simpl; lra|unfold F, goes_on; intros n r; now destruct (now r)|].
  intros n r [q j] a _ E [Ha [Hq%String.eqb_eq Hj]%andb_prop]. simpl in Hq. subst q. unfold F, after, so_far. rewrite E.
  pose proof Ha as [<-|[<-|[]]]; unfold within in Hj; simpl in Hj; reflect; cbn -[Qmult Qplus Z.add Z.of_nat];
    rewrite full_worth, !constant_chance by easy;
    change (1 / _) with (1 # 4); change (3 / _) with (3 # 4).
  - replace j with 0%Z by lia. specialize (Hidle n _ Ha eq_refl). revert Hidle. unfold empty. simpl.
    change (Pos.to_nat 1) with 1%nat.
    lra.
  - specialize (Hserve n (Z.to_nat (j + -1)) _ Ha eq_refl). replace (Z.of_nat (S _)) with j in Hserve by lia.
    replace (Z.to_nat (j + 1)) with (S (S (Z.to_nat (j + -1)))) by lia.
    replace (Z.to_nat j) with (S (Z.to_nat (j + -1))) by lia.
    lra.
Qed.

Ltac numbers := unfold fee, charge, price, duration, whole, at_level; cbn -[count power inject_Z Z.of_nat].

Lemma time_of s t : playing queue s empty -> mean_after queue s empty clock t == (1 # 4) * count t.
Proof.
  intros play. enough (H : forall sign, sign * mean_after queue s empty clock t <= sign * ((1 # 4) * count t))
    by (generalize (H 1), (H (-1)); lra).
  intros sign. apply (by_jobs s _ sign (fun t _ => (1 # 4) * count t));
    [easy|change (count 0) with 0; intros; lra|intros ? a|intros ? n a];
    intros [<-|[<-|[]]] [=]; rewrite count_S; numbers; apply Qle_lteq; right; field.
Qed.

(* From n jobs the cost is t/8 + n(n + 1)/4, less the mean of that last term after t steps. That mean stays bounded,
   since a step takes 2^n to 7/8 of it on average, plus at most 3/8. *)
Lemma cost_of s t : playing queue s empty -> (1 # 8) * count t - 2 <= mean_after queue s empty (paid by_steps) t
  <= (1 # 8) * count t.
Proof.
  intros play. set (V k t n := (1 # 8) * count t + (1 # 4) * (count n * (count n + 1))
                               - k * (power 2 n * power (7 # 8) t + 3 * (1 - power (7 # 8) t))).
  assert (Hpower := fun t => power_le_1 (7 # 8) t ltac:(easy)).
  assert (H : forall sign k, sign = 1 /\ k = 0 \/ sign = -1 /\ k = 1 # 2 ->
    sign * mean_after queue s empty (paid by_steps) t <= sign * V k t O).
  { intros sign k Hcases. apply (by_jobs s _ sign (V k));
      [easy|intros n|intros t' a [<-|[<-|[]]] [=]|intros t' n a [<-|[<-|[]]] [=]]; unfold V.
    - change (count 0) with 0. pose proof (count_nonneg n).
      enough (count n + 1 <= power 2 n /\ count n * (count n + 1) <= 2 * power 2 n)
        by (destruct Hcases as [[-> ->]|[-> ->]]; simpl; nra).
      clear. induction n as [|n IH]; [easy|]. rewrite count_S. pose proof (count_nonneg n). simpl. lra.
    - rewrite !count_S. change (count 0) with 0. change (fee _ _ _) with (0 # 4).
      destruct Hcases as [[-> ->]|[-> ->]]; simpl; lra.
    - set (paid := fee _ _ _).
      setoid_replace paid with ((1 # 4) * count (S n)) by (unfold paid; numbers; unfold count; field).
      rewrite !count_S. specialize (Hpower t'). destruct Hcases as [[-> ->]|[-> ->]]; simpl; lra. }
  generalize (H 1 0 ltac:(auto)), (H (-1) (1 # 2) ltac:(auto)), (Hpower t). unfold V. change (count 0) with 0. simpl.
  lra.
Qed.

Theorem the_mean_queue_is_a_half s sign x : sign = 1 \/ sign = -1 -> playing queue s empty ->
  averages queue by_steps empty s sign x <-> sign * x <= sign * (1 # 2).
Proof.
  intros Hsign play. assert (Hlate := fun delta Hdelta => eventually_large (large_times delta 9 Hdelta)).
  assert (H := fun t => conj (count_nonneg t) (conj (time_of s t play) (cost_of s t play))). split.
  - intros Hx. apply up_to_any_error. intros delta ?. assert (Hhalf : 0 < (1 # 2) * delta) by lra.
    apply (in_the_end _ _ (eventually_and (Hx _ Hhalf) (Hlate _ Hhalf))). intros t [Ht ?].
    destruct (H t) as (? & E & ?).
    rewrite E in Ht. destruct Hsign as [->| ->]; nra.
  - intros ? delta Hdelta. apply (eventually_weaken (Hlate _ Hdelta)). intros t ?. destruct (H t) as (? & -> & ?).
    destruct Hsign as [->| ->]; nra.
Qed.

Theorem a_false_average_is_false goal L B T : holds queue by_steps (Claim goal empty (Number L) (Number B) T) ->
  L <= 1 # 2 <= B.
Proof.
  intros (? & ? & [= <-] & [= <-] & (play & (_ & Hstable & Hlower) & _ & Hstable' & Hupper)%own_plays & _). simpl in *.
  assert (Hs : stable queue by_steps empty (follow queue T)) by (destruct goal; auto).
  specialize (Hlower Hs). specialize (Hupper Hs). apply the_mean_queue_is_a_half in Hlower, Hupper; auto. lra.
Qed.

(** * Loops. Each state has one action, with a rate of cost, a time and a change of the level *)

Definition loop n q (rate time : Q) d := Action n q "loop" anywhere [rate * time] [time] [Outcome [1] (By d q)].
Definition loops := Model [
  Action 0 "x" "toss" anywhere [0] [0] [Outcome [1] (By 0 "quick"); Outcome [1] (By 0 "slow")];
  loop 1 "quick" 1 1 0; loop 2 "slow" 0 3 0; loop 3 "instant" 0 0 0; loop 4 "climb" 0 1 1] None.
Definition in_turn : strategy := fun _ c => map (pair 1) (filter (enabled c) (actions loops)).
Definition ahead halts F t h q j := Nat.iter t (step loops in_turn halts) F (Run h (Playing (At q j))).

Definition is_a_loop n q rate time d : Prop := forall h j, in_turn h (At q j) = [(1, loop n q rate time d)].

Lemma one_turn n q rate time d : is_a_loop n q rate time d -> forall halts h j, exists h',
  (forall p, clock (Run h' p) == clock (Run h p) + time
  /\ paid in_time (Run h' p) == paid in_time (Run h p) + rate * time)
  /\ forall F t, ahead halts F (S t) h q j
     == if halts (Run h (Playing (At q j))) then ahead halts F t h q j else ahead halts F t h' q (j + d).
Proof.
  intros E halts h j. exists ((At q j, loop n q rate time d) :: h). split.
  - intros p. unfold clock, paid, so_far. cbn [past accrued]. rewrite full_worth. numbers. split; field.
  - intros F t. unfold ahead, Nat.iter. cbn [nat_rect]. unfold step at 1. cbn [now past]. destruct halts; [easy|].
    rewrite E.
    cbn -[step Qmult Qplus]. rewrite constant_chance by easy. change (1 / _) with 1. lra.
Qed.

(* The toss takes no time. Then the quick loop costs 1 a unit of time, and the slow one nothing. *)
Lemma tossed halts F t : halts (begin loops empty) = false -> exists h,
  (forall p, clock (Run h p) == 0 /\ paid in_time (Run h p) == 0)
  /\ mean_until halts loops in_turn empty F (S t)
  == (1 # 2) * ahead halts F t h "quick" 0 + (1 # 2) * ahead halts F t h "slow" 0.
Proof.
  intros E. exists [(empty, hd (loop 0 "" 0 0 0) (actions loops))]. split; [easy|]. unfold mean_until, ahead, Nat.iter.
  cbn [nat_rect].
  unfold step at 1. fold (begin loops empty). rewrite E. cbn -[step Qmult Qplus]. change (chance _ _ _) with (1 # 2).
  lra.
Qed.

Lemma paid_until n q rate time T t : is_a_loop n q rate time 0 -> 0 <= rate -> 0 <= time -> forall h, let r :=
  Run h (Playing (At q 0)) in
  paid in_time r == rate * clock r ->
  rate * Qmin T (clock r + count t * time) <= ahead (is_late T) (paid in_time) t h q 0
  <= rate * Qmax (T + time) (clock r).
Proof.
  intros Hloop ? ?. induction t as [|t IH]; intros h r E.
  - change (ahead _ _ _ _ _ _) with (paid in_time r). rewrite E. split; apply scale_le; try easy; [|apply Q.le_max_r].
    rewrite Q.le_min_r. change (count 0) with 0. lra.
  - destruct (one_turn _ _ _ _ _ Hloop (is_late T) h 0%Z) as (h' & Hsums & ->).
    destruct (Hsums (Playing (At q 0))) as [Eclock Epaid].
    fold r in Eclock, Epaid |- *. unfold is_late at 1 4. pose proof (count_nonneg t). destruct (T <=? _) eqn:?; reflect.
    + specialize (IH h E). cbv zeta in IH. fold r in IH. rewrite !Q.min_l in * by (rewrite ?count_S; nra). easy.
    + specialize (IH h' ltac:(cbv zeta; rewrite Eclock, Epaid; lra)). cbv zeta in IH.
      rewrite Eclock, Q.max_l in IH by lra.
      rewrite Q.max_l by lra. setoid_replace (clock r + count (S t) * time) with (clock r + time + count t * time)
        by (rewrite count_S; lra). easy.
Qed.

Lemma half_the_time T t :
  0 < T <= count t -> (1 # 2) * T <= until loops empty in_turn T (paid in_time) (S t) <= (1 # 2) * (T + 1).
Proof.
  intros ?. destruct (tossed (is_late T) (paid in_time) t) as (h & Hzero & E); [now apply Qle_bool_false|].
  unfold until. rewrite E.
  destruct (Hzero (Playing (At "quick" 0))) as [E1 E2], (Hzero (Playing (At "slow" 0))) as [_ E3].
  generalize (paid_until 1 "quick" 1 1 T t ltac:(easy) ltac:(easy) ltac:(easy) h ltac:(cbv zeta; lra)),
    (paid_until 2 "slow" 0 3 T t ltac:(easy) ltac:(easy) ltac:(easy) h ltac:(cbv zeta; lra)).
  cbv zeta. rewrite E1, (Q.min_l T (0 + _)), (Q.max_l (T + 1)) by lra. lra.
Qed.

(* By time, half of the runs are in the quick loop. By steps it would have only a quarter of the time. *)
Theorem two_paces sign x :
  sign = 1 \/ sign = -1 -> averages loops in_time empty in_turn sign x <-> sign * x <= sign * (1 # 2).
Proof.
  intros Hsign. assert (Hlate : forall T, 0 < T -> eventually (fun t =>
    sign * (1 # 2) * T - 1 <= until loops empty in_turn T (fun r => sign * paid in_time r) t
    <= sign * (1 # 2) * T + 1)).
  { intros T ?. apply (eventually_weaken (eventually_large (large_above (T + 1)))).
    intros [|t]; [change (count 0) with 0; lra|].
    rewrite count_S. intros ?. generalize (half_the_time T t ltac:(lra)). unfold until. rewrite mean_scaled.
    destruct Hsign as [->| ->]; lra. }
  split.
  - intros Hx. apply up_to_any_error. intros delta ?. assert (Hhalf : 0 < (1 # 2) * delta) by lra.
    destruct (pick 1 (large_and (Hx _ Hhalf) (large_times _ 2 Hhalf))) as (T & ? & Habove & ?).
    apply (in_the_end _ _ (eventually_and (Habove 1 eq_refl) (Hlate T ltac:(lra)))). intros t [? ?]. nra.
  - intros ? delta Hdelta. apply (large_weaken (large_and (large_above 1) (large_times delta 1 Hdelta))).
    intros T [? ?] error ?.
    apply (eventually_weaken (Hlate T ltac:(lra))). intros t ?. nra.
Qed.

(* In a loop that takes no time, time does not pass. *)
Theorem no_time_passes : ~ time_passes loops in_time (At "instant" 0) in_turn.
Proof.
  intros [H _]%(fun H => H 1). enough (1 <= 0) by easy. refine (limits_in_order _ _ _ (always_above _ _ _) H). intros t.
  enough (Hearly : forall h, clock (Run h (Playing (At "instant" 0))) == 0 ->
    1 <= ahead (is_late 1) (fun r => indicator (negb (is_late 1 r))) t h "instant" 0) by now apply Hearly.
  induction t as [|t IH]; intros h E; [unfold ahead, is_late; simpl; now rewrite E|].
  destruct (one_turn 3 "instant" 0 0 0 ltac:(easy) (is_late 1) h 0%Z) as (h' & Hsums & ->).
  destruct is_late; apply IH; [easy|]. now rewrite (proj1 (Hsums _)), E.
Qed.

(* A counter that only climbs is stable neither by steps nor by time. *)
Lemma climbing halts F t : (forall r, size in_time r <= F r) -> forall h j, (0 <= j)%Z ->
  (forall r, clock r < clock (Run h (Playing (At "climb" j))) + count t -> halts r = false) ->
  inject_Z j + count t <= ahead halts F t h "climb" j.
Proof.
  intros HF. induction t as [|t IH]; intros h j Hj Hgoes.
  - unfold ahead. simpl. rewrite <- HF. change (count 0) with 0. change (inject_Z j + 0 <= inject_Z (Z.abs j)).
    rewrite Z.abs_eq; easy || lra.
  - destruct (one_turn 4 "climb" 0 1 1 ltac:(easy) halts h j) as (h' & Hsums & ->). pose proof (count_nonneg t).
    rewrite Hgoes, <- IH, inject_Z_plus, count_S; [change (inject_Z 1) with 1; lra|lia| |rewrite count_S; lra].
    intros r Hr. apply Hgoes. rewrite (proj1 (Hsums _)) in Hr. rewrite count_S. unfold clock, so_far in *. simpl in *.
    lra.
Qed.

Theorem climbing_is_not_stable :
  ~ stable loops by_steps (At "climb" 0) in_turn /\ ~ stable loops in_time (At "climb" 0) in_turn.
Proof.
  split.
  - intros H. apply (at_some_time (eventually_and (H (1 # 2) eq_refl) (eventually_large (large_above 1)))).
    intros t [Hsmall ?].
    assert (Hlevel := climbing (fun _ => false) (size by_steps) t ltac:(easy) [] 0 ltac:(easy) ltac:(easy)).
    change (ahead (fun _ => false) (size by_steps) t [] "climb" 0 <= (1 # 2) * count t) in Hsmall.
    change (inject_Z 0) with 0 in Hlevel. lra.
  - intros [_ H]. apply (at_some_time (eventually_large (large_and (H (1 # 2) eq_refl) (large_above 1)))).
    intros t [Hsmall ?].
    specialize (Hsmall t). change (ahead (is_late (count t)) (peak in_time) t [] "climb" 0
      <= (1 # 2) * count t) in Hsmall.
    rewrite <- climbing in Hsmall; [change (inject_Z 0) with 0 in Hsmall; lra| |easy|].
    + intros r. unfold peak. induction (past r); simpl; [easy|now rewrite <- Q.le_max_r].
    + intros r Hr. apply Qle_bool_false. change (clock (Run [] _)) with 0 in Hr. lra.
Qed.
