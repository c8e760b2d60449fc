(* Theorems 19 and 21 of docs/certificate.md: a strategy of the user's model gives a flow in the plain one, with the
   same cost and time. So whatever is proved of all flows holds for the user's model. *)
From ExactOCMDP Require Export Moves.

Section Simulation.
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {ok : renders}.
Implicit Types (c x : configuration) (a : U.action) (r : U.run) (s : U.strategy) (f : configuration -> Q).
Local Notation d := (discounted asked_of_it).

Definition mode_of r : bool := U.has_switched T (U.past r).
Definition own : U.strategy := U.follow UM T.
(* It plays only actions that are rendered. *)
Record is_covered s first : Prop := {
  plays_on :> playing UM s first;
  is_scoped : own_only laid = true -> s = own }.

Lemma a_mode earlier : is_mode (U.has_switched T earlier).
Proof. now intros [? _]%andb_prop. Qed.

Lemma mode_of_child r c a o : mode_of (child UM r c a o) = mode_after (mode_of r) c.
Proof. unfold mode_of, mode_after, U.has_switched. simpl. destruct U.switches; simpl; auto using orb_comm. Qed.

Lemma mode_at_first first : mode_of (begin UM first) = false.
Proof. apply andb_false_r. Qed.

Lemma own_is_covered first : U.playable UM first -> is_covered own first.
Proof.
  intros H. repeat (split; [|easy]). split; [easy|]. intros earlier c [[some Hsome] _]%H. unfold own, U.follow.
  destruct (own_choice (a_mode earlier) Hsome) as (a & -> & ? & _). split; [easy|]. now intros p b [[= <- <-]|[]].
Qed.

Lemma reachable_above {first c} : U.playable UM first -> U.reachable UM first c -> (1 <= depth c)%Z.
Proof. intros H [[a Ha] _]%H. now apply (offered_inside framed_well Ha). Qed.

Lemma aims_at {c o c'} : U.landing UM c o = U.Playing c' -> aim c o = Some c'.
Proof. rewrite landing_is. destruct aim; [now intros ->%arrives_at|now destruct U.leads]. Qed.

Fixpoint gathered (reward : configuration -> action -> Q) (h : U.history) : Q :=
  match h with
  | [] => 0
  | (c, a) :: earlier => gathered reward earlier + U.worth d earlier * lift (U.has_switched T earlier) c a reward
  end.
Definition here f r : Q := match U.now r with U.Playing c => U.worth d (U.past r) * f (place (mode_of r) c) | _ =>
  0 end.

Section Strategy.
Context {s first} (covered : is_covered s first).
Local Notation reached := (reached UM s first).

Definition visits x (b : action) : Prop := exists r c a, reached r /\ picks s r c a /\ uses (mode_of r) c a x b.
Definition tally_of halts (t : nat) : tally :=
  Tally (fun reward => U.mean_until halts UM s first (fun r => gathered reward (U.past r)) t)
        (fun f => U.mean_until halts UM s first (here f) t).
Definition flow_of := tally_of (fun _ => false).

Lemma picks_soundly {r c a} : reached r -> picks s r c a -> is_sound (mode_of r) c a.
Proof.
  intros Hr Hpick. destruct (picked covered Hr Hpick) as (_ & Ha & ? & _).
  split; [apply a_mode|apply (offered_inside framed_well Ha)|]. apply lemma_18; [|easy]. split; [apply a_mode|].
  split; [easy|]. intros E%(is_scoped _ _ covered). destruct Hpick as [_ [p Hp]]. rewrite E in Hp.
  unfold own, U.follow, mode_of in *.
  destruct U.choice; [|easy]. now destruct Hp as [[= _ ->]|[]].
Qed.

Lemma worth_positive {r} : reached r -> 0 < U.worth d (U.past r).
Proof.
  induction 1 as [|r c a o Hr IH Hpick]; [easy|]. apply Qmult_lt_0_compat; [easy|apply (picks_soundly Hr Hpick)].
Qed.

Lemma now_running {r c} : reached r -> U.now r = U.Playing c -> running M (place (mode_of r) c) = true.
Proof. intros Hr [a Hpick]%(picks_some covered Hr). exact (place_running _ _ _ (picks_soundly Hr Hpick)). Qed.

Lemma here_le {r} f f' : reached r -> (forall x, running M x = true -> f x <= f' x) -> here f r <= here f' r.
Proof.
  intros Hr H. unfold here. destruct (U.now r) eqn:E; try easy.
  apply scale_le; [apply Qlt_le_weak, (worth_positive Hr)|apply H, (now_running Hr E)].
Qed.

Lemma here_nonneg {r} f : reached r -> (forall x, running M x = true -> 0 <= f x) -> 0 <= here f r.
Proof. intros Hr H. rewrite <- (here_le (fun _ => 0) f Hr H). unfold here. destruct U.now; lra. Qed.

Lemma here_at_first f : (forall x, (level x <= 0)%Z -> f x == 0) -> here f (begin UM first) == f (place false first).
Proof.
  intros H. unfold here. rewrite mode_at_first. cbn [begin U.now U.past U.worth].
  destruct (arrive_cases framed_well first) as [->|[-> ?]]; [lra|now rewrite H].
Qed.

Lemma after_here r c a f : (forall x, (level x <= 0)%Z -> f x == 0) ->
  after UM r c a (here f) == U.worth d (U.past r) * mean_at_aims (mode_of r) c a f.
Proof.
  intros H. unfold mean_at_aims. rewrite <- !sum_times. apply sum_eq. intros o _. unfold here, at_aim.
  rewrite mode_of_child.
  cbn [child U.now U.past U.worth]. rewrite landing_is. destruct (aim c o) as [y|]; [|destruct U.leads; lra].
  destruct (arrive_cases framed_well y) as [->|[-> ?]]; [lra|]. rewrite H by easy. lra.
Qed.

(* What depends on the past alone is the same after each outcome. *)
Lemma after_past {r c a} (g : U.history -> Q) k (F : U.run -> Q) : reached r -> picks s r c a ->
  after UM r c a (fun r' => g (U.past r') + k * F r') == g ((c, a) :: U.past r) + k * after UM r c a F.
Proof.
  intros Hr Hpick. rewrite (after_linear _ _ _ _ _ (fun r' => g (U.past r')) F k) by easy. apply Qplus_inj_r.
  exact (after_constant covered (g ((c, a) :: U.past r)) Hr Hpick).
Qed.

Lemma gathered_le {r} reward (g : configuration -> U.action -> Q) : reached r ->
  (forall r c a, reached r -> picks s r c a -> g c a <= lift (mode_of r) c a reward) ->
  U.accrued d g (U.past r) <= gathered reward (U.past r).
Proof.
  intros Hr H. induction Hr as [|r c a o Hr IH Hpick]; [easy|]. simpl. apply Qplus_le_compat; [easy|].
  apply scale_le; [apply Qlt_le_weak, (worth_positive Hr)|now apply H].
Qed.

Lemma gathered_same {r} reward (g : configuration -> U.action -> Q) k : reached r ->
  (forall r c a, reached r -> picks s r c a -> lift (mode_of r) c a reward == k * g c a) ->
  gathered reward (U.past r) == k * U.accrued d g (U.past r).
Proof.
  intros Hr H. induction Hr as [|r c a o Hr IH Hpick]; simpl; [lra|]. fold (mode_of r). rewrite IH, (H r c a Hr Hpick).
  lra.
Qed.

Lemma lift_nonneg {r c a} reward : reached r -> picks s r c a -> (forall x b, visits x b -> 0 <= reward x b) ->
  0 <= lift (mode_of r) c a reward.
Proof.
  intros Hr Hpick H. apply (lift_at_least _ _ _ (picks_soundly Hr Hpick)); intros; apply H; now exists r, c, a.
Qed.

Lemma gathered_nonneg {r} reward : reached r -> (forall x b, visits x b -> 0 <= reward x b) ->
  0 <= gathered reward (U.past r).
Proof.
  intros Hr H. induction Hr as [|r c a o Hr IH Hpick]; [easy|].
  generalize (worth_positive Hr), (lift_nonneg reward Hr Hpick H).
  simpl. unfold mode_of. nra.
Qed.

(* Theorem 19. Each inequality is linear in an action's numbers, so it holds for a mixture of parts. What is shown of
   every strategy of the relaxed model therefore holds in the user's. *)
Theorem theorem_19 halts t : lawful (place false first) visits (tally_of halts t).
Proof.
  split; cbn [tally_of total rest].
  - intros x b (r & c & a & Hr & Hpick & H). exact (used_is_move _ _ _ (picks_soundly Hr Hpick) H).
  - intros reward r1 r2 k H. apply mean_linear. intros r. induction (U.past r) as [|[c a] earlier IH]; simpl; [lra|].
    rewrite IH, (lift_linear _ c a _ _ _ _ H). lra.
  - intros reward H. apply (mean_at_least covered). intros r Hr _. now apply gathered_nonneg.
  - intros f f1 f2 k H. apply mean_linear. intros r. unfold here. destruct U.now; rewrite ?H; lra.
  - intros f H. apply (mean_at_least covered). intros r Hr _. now apply here_nonneg.
  - intros f H. assert (Hended : forall x, (level x <= 0)%Z -> f x == 0) by auto using not_running.
    rewrite <- (Qmult_1_l (U.mean_until _ _ _ _ (here f) _)), <- mean_linear, (mean_stays covered) by
      (try reflexivity; intros r c a Hr Hpick; rewrite (after_past _ _ _ Hr Hpick), (after_here _ _ _ _ Hended);
      cbn [gathered];
       fold (mode_of r); rewrite (lift_balance _ _ _ (picks_soundly Hr Hpick) f (zero_once_ended f H)); unfold here;
       rewrite (proj1 Hpick); lra).
    rewrite (here_at_first f Hended). simpl. lra.
Qed.

Lemma levels_rise_slowly : exists top, 1 <= top /\
  forall r c, reached r -> U.now r = U.Playing c -> inject_Z (depth c) <= top * (count (length (U.past r)) + 1).
Proof.
  set (jump o := match U.leads o with U.By j _ | U.To j _ => Z.abs j | _ => 0%Z end).
  destruct (pick_level (Z.abs (level first) + Z.abs (offset framed) + 1)
    (large_each (U.actions UM) _ (fun a _ => large_each (U.outcomes a) _ (fun o _ => large_above (inject_Z (jump o))))))
    as (top & ? & Htop).
  exists (inject_Z top). split; [apply (inject_le 1); lia|]. intros r c Hr E.
  enough (Z.abs (level c) <= Z.abs (level first) + top * Z.of_nat (length (U.past r)))%Z.
  { unfold count. change 1 with (inject_Z 1). rewrite <- inject_Z_plus, <- inject_Z_mult. apply inject_le.
    destruct (side_of c); lia. }
  revert c E. induction Hr as [|r c a o Hr IH Hpick Ho]; cbn [begin child U.now U.past length]; intros y E.
  - apply arrives_at in E as ->. lia.
  - destruct (picked covered Hr Hpick) as (_ & [Ha _] & _). specialize (Htop top (Z.le_refl _) a Ha o Ho).
    rewrite <- Zle_Qle in Htop.
    specialize (IH c (proj1 Hpick)). apply aims_at in E. unfold aim, jump in *.
    destruct U.leads; inversion E; cbn [level]; lia.
Qed.

(* Theorem 21. With the helpers' steps left out, the two models have the same runs, and the fall of the level pays for
   those steps. The plain run is still going with the probability by which the discount weighs the next cost. *)
Theorem theorem_21 : flows (place false first) visits flow_of.
Proof.
  split; [apply theorem_19| |]; cbn [flow_of tally_of total rest].
  - intros reward f t H. rewrite <- mean_added. apply (mean_next_at_least covered).
    + intros r _ [E|[=]]. unfold here, U.goes_on in *. destruct U.now; easy || lra.
    + intros r c a Hr Hpick _. apply (after_at_least covered); [easy..|]. intros o _ _. unfold here.
      rewrite (proj1 Hpick).
      apply Qplus_le_r, scale_le; [apply Qlt_le_weak, (worth_positive Hr)|].
      apply (lift_at_least _ _ _ (picks_soundly Hr Hpick)); intros; apply H; now exists r, c, a.
  - destruct levels_rise_slowly as (top & ? & Htop). exists top. split; [easy|]. intros f t Hf.
    apply (mean_at_least covered).
    intros r Hr ?%inj_le%inject_le. unfold here. destruct (U.now r) eqn:E; try easy.
    apply Qmult_le_0_compat; [apply Qlt_le_weak, (worth_positive Hr)|]. apply Hf; [apply (now_running Hr E)|].
    specialize (Htop r c Hr E). unfold counter, count in *. cbn [place locate level]. nra.
Qed.

Lemma first_step reward k a : U.arrive UM first = U.Playing first -> s [] first = [(1, a)] ->
  (forall x b, visits x b -> 0 <= reward x b) ->
  (forall b, In b (parts (place false first) a) -> visits (place false first) b -> k <= reward (place false first) b) ->
  k <= total (flow_of 1) reward.
Proof.
  intros E Ea Hsign Hk. assert (Hfirst := at_first UM s first).
  assert (Hpick : picks s (begin UM first) first a) by (split; [easy|]; exists 1; simpl; rewrite Ea; now left).
  apply (step_at_least covered (halts := fun _ => false));
    [easy|intros [H|[=]]; unfold U.goes_on in H; simpl in H; now rewrite E in H|].
  intros c a' [Ec [p Hp]] _. simpl in Ec, Hp. rewrite E in Ec. injection Ec as <-. rewrite Ea in Hp.
  destruct Hp as [[= _ <-]|[]].
  apply (after_at_least covered); [easy..|]. intros o _ _. cbn [child U.past gathered begin U.worth].
  rewrite Qplus_0_l, Qmult_1_l.
  apply (lift_at_least _ _ _ (picks_soundly Hfirst Hpick));
    [intros; apply Hsign|rewrite mode_at_first; intros; apply Hk; [easy|]];
    exists (begin UM first), first, a; now rewrite ?mode_at_first in *.
Qed.

Lemma total_is {halts} reward g k t :
  (forall r c a, reached r -> picks s r c a -> lift (mode_of r) c a reward == k * g c a) ->
  total (tally_of halts t) reward == k * U.mean_until halts UM s first (fun r => U.accrued d g (U.past r)) t.
Proof. intros H. rewrite <- mean_scaled. apply (mean_same covered). intros r Hr. now apply gathered_same. Qed.

Lemma total_charge {halts} sign measure t : charged asked_of_it = Charged sign measure ->
  total (tally_of halts t) price
  == sign * U.mean_until halts UM s first (fun r => U.accrued d (U.charge d measure) (U.past r)) t.
Proof. intros E. apply total_is. intros r c a Hr Hpick. now rewrite (lift_price _ _ _ (picks_soundly Hr Hpick)), E. Qed.

(* With the steps of the helpers there are more, but not many more. *)
Lemma plain_steps : exists A B, 0 <= A /\ forall halts t,
  let taken := U.mean_until halts UM s first (fun r => U.accrued d (fun _ _ => 1) (U.past r)) t in
  taken <= total (tally_of halts t) one <= A * taken + B.
Proof.
  destruct (@steps_are_bounded M) as (rise & Hrise & Hchanges).
  destruct (pick 0 (large_above (1 + rise + inject_Z (2 * summit (for_numbers laid))))) as (A & ? & HA).
  assert (Hended : forall x, (level x <= 0)%Z -> at_least_0 x == 0) by (intros; unfold at_least_0; now rewrite Z.max_l).
  exists A, (at_least_0 (place false first)). split; [easy|]. intros halts t taken. split.
  - apply (mean_at_most_that covered). intros r Hr. apply (gathered_le _ _ Hr). intros r' c a Hr' Hpick.
    now apply (lift_at_least _ _ _ (picks_soundly Hr' Hpick)).
  - set (g h := gathered one h + - A * U.accrued d (fun _ _ => 1) h).
    assert (Hfalls := mean_falls covered (halts := halts) (fun r => g (U.past r) + 1 * here at_least_0 r) t).
    cbv beta in Hfalls.
    rewrite (here_at_first _ Hended) in Hfalls. lapply Hfalls; [unfold g|].
    + rewrite !mean_added, !mean_scaled. assert (Hrest := rest_nonneg _ _ _ (theorem_19 halts t) at_least_0
        (fun x _ => inject_le 0 _ (Z.le_max_l 0 (level x)))). unfold taken. simpl in *. lra.
    + intros r c a Hr Hpick _. rewrite (after_past _ _ _ Hr Hpick), (after_here _ _ _ _ Hended). unfold g, here.
      rewrite (proj1 Hpick).
      assert (Hsteps := lift_steps _ _ _ (picks_soundly Hr Hpick) rise Hrise Hchanges). rewrite HA in Hsteps.
      apply (scale_le _ _ _ (Qlt_le_weak _ _ (worth_positive Hr))) in Hsteps. cbn [gathered U.accrued].
      fold (mode_of r). lra.
Qed.

(* A function that answers for the plain strategy alone serves for the user's own. *)
Definition answers_for (of_all : bool) : Prop := of_all = true \/ same_strategy laid = true /\ s = own.

Lemma visits_may_play {of_all} :
  answers_for of_all -> forall x b, visits x b -> may_play of_all (place false first) x b.
Proof.
  intros Hanswers. assert (Hparts : forall r c a, reached r -> picks s r c a ->
    forall b, In b (parts (place (mode_of r) c) a) -> In b (moves of_all (place (mode_of r) c))).
  { intros r c a Hr Hpick b Hb. destruct of_all; [now apply filter_In in Hb|]. destruct Hanswers as [[=]|[Hsame E]].
    destruct (picked covered Hr Hpick) as (_ & (a' & Echoice & _ & H)%(own_choice (a_mode (U.past r))) & _),
      Hpick as [_ [p Hp]].
    rewrite E in Hp. unfold own, U.follow in Hp. rewrite Echoice in Hp. destruct Hp as [[= _ ->]|[]]. now apply H. }
  assert (Hstep := fun r c a Hr Hpick Hcomes => moves_come _ _ _ (picks_soundly Hr Hpick)
    (proj2 (proj2 (proj2 (picked covered Hr Hpick)))) (first := place false first) Hcomes (Hparts r c a Hr Hpick)).
  assert (Hcomes : forall r, reached r -> forall c, U.now r = U.Playing c ->
    comes_to of_all (place false first) (place (mode_of r) c)).
  { induction 1 as [|r c a o Hr IH Hpick Ho Hchance]; intros y E.
    - apply arrives_at in E as ->. rewrite mode_at_first. constructor.
    - rewrite mode_of_child. apply (proj2 (Hstep r c a Hr Hpick (IH c (proj1 Hpick))) o y Ho Hchance (aims_at E)).
      apply (reachable_above (is_playable _ _ _ covered)),
        (reached_at covered (one_more _ _ _ r c a o Hr Hpick Ho Hchance) E). }
  intros x b (r & c & a & Hr & Hpick & Huses). now apply (Hstep r c a Hr Hpick (Hcomes r Hr c (proj1 Hpick))).
Qed.
End Strategy.

Lemma reachable_comes {first c} : own_only laid = false -> U.switches T = false -> U.playable UM first ->
  U.reachable UM first c -> comes_to true (place false first) (place false c).
Proof.
  intros Hall Hstays Hplayable. induction 1 as [|c a o y Hc IH Ha Ho Hchance E]; [constructor|].
  destruct (proj2 (Hplayable c Hc) a Ha) as [Hwhole Hsigns].
  assert (Hsound : is_sound false c a)
    by (split; [easy|apply (offered_inside framed_well Ha)|apply lemma_18;
    [repeat split; try apply Ha; congruence|easy]]).
  replace (place false y) with (place (mode_after false c) y) by (unfold mode_after; now rewrite Hstays).
  apply (proj2 (moves_come _ _ _ Hsound Hsigns IH (fun b H => proj1 (proj1 (filter_In _ _ _) H))) o y Ho Hchance
    (aims_at E)).
  apply (reachable_above Hplayable), (U.in_one_more _ _ c a o); easy.
Qed.
End Simulation.

Arguments visits {_ _ _} s first x b.
Arguments tally_of {_ _ _} s first halts t.
Arguments flow_of {_ _ _} s first t.
Arguments answers_for {_ _} s of_all.
