(* Where a strategy of the user's has a finite time, it meets only finite values, in the sense of Theorem 7. For the
   greatest cost all strategies must have a finite time. *)
From ExactOCMDP Require Export Infinite LowerBound Simulation.

Section FiniteValues.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Context {model_as : written} {how : rendering} {rendered_well : renders} (first : configuration).
Implicit Types (c x : configuration) (r : U.run) (s : U.strategy).

Definition ends_in_time s : Prop := is_covered s first /\ summable (flow_of s first) one.
Hypothesis all_end : greatest = true -> same_actions laid = true /\ forall s, is_covered s first -> ends_in_time s.

Inductive finite_value : configuration -> Prop :=
| has_ended x : (level x <= 0)%Z -> finite_value x
| is_reached s r c : ends_in_time s -> reached UM s first r -> U.now r = U.Playing c ->
finite_value (place (mode_of r) c)
| leads_to_one x b o : running M x = true -> enabled_at x = [b] -> outcomes b = [o] -> finite_value (next x o) ->
finite_value x.

Lemma glides_finitely {x steps y} : glides x steps y -> finite_value y ->
  finite_value x /\ forall z b, In (z, b) steps -> finite_value z /\ forall o, In o (outcomes b) ->
  finite_value (next z o).
Proof.
  induction 1 as [x y E|x b o steps y Hx Eb Eo _ _ _ _ IH]; intros Hy.
  - split; [|easy]. destruct (Z.le_gt_cases (level x) 0); [now constructor|]. symmetry in E.
    now rewrite <- (settled_same y x E) by lia.
  - destruct (IH Hy) as [Hnext ?]. assert (finite_value x) by now apply (leads_to_one x b o). split; [easy|].
    intros z b' [[= <- <-]|?]; [|auto]. split; [easy|]. rewrite Eo. now intros o' [<-|[]].
Qed.

Lemma visits_finite_values {s x b} : ends_in_time s -> visits s first x b ->
  finite_value x /\ forall o, In o (outcomes b) -> finite_value (next x o).
Proof.
  intros Hs (r & c & a & Hr & Hpick & part & Hpart & Hshare & Hcases).
  assert (Hsound := picks_soundly (proj1 Hs) Hr Hpick).
  destruct (picked (proj1 Hs) Hr Hpick) as (_ & _ & _ & Hsigns).
  assert (Hends : forall o, In o (outcomes part) ->
    finite_value (resolved (mode_after (mode_of r) c) (next (place (mode_of r) c) o))).
  { intros o Ho. destruct (Z.le_gt_cases (level (resolved (mode_after (mode_of r) c) (next (place (mode_of r) c) o))) 0)
      as [|Habove%Z.le_succ_l]; [now constructor|].
    destruct (proj1 (same_support _ _ _ Hsound Hsigns _ Habove)) as (o' & y & Ho' & Hchance & Eaim & E); [eauto 6|].
    rewrite <- E in *. rewrite <- (mode_of_child r c a o'). apply (is_reached s); [easy|now constructor|].
    cbn [child U.now]. rewrite landing_is, Eaim.
    destruct (arrive_cases framed_well y) as [?|[_ ?]]; [easy|simpl in Habove; lia]. }
  assert (Hglides := fun o Ho => glides_finitely (proj1 (part_glides _ _ _ Hsound Hpart Ho)) (Hends o Ho)).
  destruct Hcases as [[= -> ->]|(o & Ho & Hin)]; [|now apply (Hglides o Ho)].
  split; [apply (is_reached s); [easy..|apply Hpick]|]. intros o Ho. apply (Hglides o Ho).
Qed.

(* From a run that is reached, some strategy of finite time goes on with admitted actions. For the least cost any
   does. *)
Lemma admitted_strategy (test : configuration -> action -> bool) s r0 : ends_in_time s -> reached UM s first r0 ->
  exists s', ends_in_time s' /\ reached UM s' first r0
  /\ forall r c a b, reached UM s' first r -> picks s' r c a -> (length (U.past r0) <= length (U.past r))%nat ->
     let x := place (mode_of r) c in In b (parts x a) -> admitted (test x) x = true -> test x b = true.
Proof.
  intros Hs Hr0. unfold admitted. destruct greatest.
  2: { exists s. do 2 (split; [easy|]). intros r c a b _ _ _ [Hb _]%filter_In H. exact (each H Hb). }
  destruct (all_end eq_refl) as [Hsame Hall], Hs as [[[Hplayable Hlegal] Hscoped] _].
  set (passes (earlier : U.history) c a := let x := place (U.has_switched T earlier) c in forallb (test x) (parts x a)).
  set (steer n (earlier : U.history) c := if (length earlier <? n)%nat then s earlier c
    else match find (passes earlier c) (offered_at c) with Some a => [(1, a)] | None => s earlier c end).
  assert (Hcovered : forall n, is_covered (steer n) first).
  { intros n. split; [split; [easy|]|].
    - intros earlier c Hc. unfold steer. destruct Nat.ltb; [now apply Hlegal|].
      destruct find eqn:E; [|now apply Hlegal].
      apply find_some in E as [?%in_offered_at _]. split; [easy|]. now intros p b [[= <- <-]|[]].
    - now rewrite (proj1 (choices_tested Hsame)). }
  exists (steer (length (U.past r0))). split; [auto|]. split.
  - generalize (le_n (length (U.past r0))). generalize (length (U.past r0)) at 2 3. intros n.
    induction Hr0 as [|r c a o _ IH [E Hp]]; [constructor|]. cbn [child U.past length]. intros Hlength.
    constructor; try easy; [apply IH; lia|]. split; [easy|]. unfold steer. now rewrite (proj2 (Nat.ltb_lt _ _)).
  - intros r c a b Hr Hpick ?%Nat.ltb_ge Hb (b' & Hb' & Hpasses)%existsb_exists.
    destruct (picked (Hcovered _) Hr Hpick) as (_ & Hoffered & _), Hpick as [_ [p Hp]]. unfold steer in Hp.
    replace (_ <? _)%nat with false in Hp. destruct find eqn:E.
    + destruct Hp as [[= _ ->]|[]]. apply find_some in E as [_ E]. exact (each E Hb).
    + destruct (is_the_users Hsame (a_mode _) Hoffered Hb') as (a' & Ha'%in_offered_at & Eparts).
      apply (find_none _ _ E) in Ha'.
      unfold passes in Ha'. cbv zeta in Ha'. rewrite Eparts in Ha'. simpl in Ha'. fold (mode_of r) in Ha'.
      now rewrite Hpasses in Ha'.
Qed.

Lemma only_admitted (test : action -> bool) x b : enabled_at x = [b] -> admitted test x = true -> test b = true.
Proof. unfold admitted. intros ->. simpl. now destruct greatest, (test b). Qed.

Lemma never_falling : is_finite_value finite_value.
Proof.
  intros test e k Hsign Hended Hline Hstep x. induction 1 as [x ?|s r0 c0 Hs Hr0 E0|x b o Hx Eb Eo Hnext IH].
  - now rewrite Hended by now apply not_running.
  - (* From this run on, the mean of e never falls. But a line does not last. *)
    destruct (admitted_strategy test s r0 Hs Hr0) as (s' & Hs' & Hr & Hadmitted). pose proof Hs' as [covered Htime].
    set (n := length (U.past r0)) in *. set (late r := if (n <=? length (U.past r))%nat then here e r else 0).
    assert (Hlate : forall r, reached UM s' first r -> 0 <= late r <= here e r).
    { intros r H. pose proof (here_nonneg covered e H (fun x _ => Hsign x)). unfold late. destruct Nat.leb; lra. }
    apply Qnot_lt_le. intros Hpositive. apply (Qlt_not_le 0 (U.mean_after UM s' first late n)).
    { apply (reached_counts late covered Hr); [intros; now apply Hlate|]. unfold late, here. rewrite Nat.leb_refl, E0.
      now apply Qmult_lt_0_compat; [apply (worth_positive covered Hr)|]. }
    apply (line_does_not_last (theorem_21 covered) e k _ Htime Hline), (from_step n). intros t Ht.
    transitivity (U.mean_after UM s' first late t); [|apply (mean_at_most_that covered); intros; now apply Hlate].
    apply (mean_rises covered); [|easy]. intros r c a Hreached Hpick _. unfold late at 1.
    destruct (Nat.leb_spec n (length (U.past r))) as [Hn|];
      [|apply (after_at_least covered); try easy; intros; apply Hlate; now constructor].
    rewrite <- (after_le covered (here e) late Hreached Hpick)
      by (intros; unfold late; now rewrite (proj2 (Nat.leb_le _ _)) by (simpl; lia)).
    rewrite after_here by auto using not_running. unfold here. rewrite (proj1 Hpick).
    apply scale_le; [apply Qlt_le_weak, (worth_positive covered Hreached)|].
    assert (Hsound := picks_soundly covered Hreached Hpick).
    enough (H : lift (mode_of r) c a (fun z b => e z - mean z b e) <= lift (mode_of r) c a (fun z b => 0 + 0 * one z b))
      by (rewrite (lift_balance _ _ _ Hsound e (zero_once_ended e Hended)), lift_free,
      (mixture_constant _ _ _ Hsound (0 + 0 * 1)) in H by easy; lra).
    apply (lift_le _ _ _ Hsound). intros z b Huses. enough (e z <= mean z b e) by lra.
    apply Hstep; [exact (used_is_move _ _ _ Hsound Huses)|apply (visits_finite_values Hs'); now exists r, c, a|].
    destruct Huses as (part & Hpart & _ & [[= -> ->]|(o & Ho & Hin)]); [now apply (Hadmitted r c a)|].
    now apply only_admitted, (glides_freely (proj1 (part_glides _ _ _ Hsound Hpart Ho))).
  - assert (Hmove := only_move true x b Hx Eb).
    rewrite (Hstep x b Hmove); [|rewrite Eo; now intros o' [<-|[]]|now apply only_admitted].
    apply (mean_at_most formed (proj1 (proj2 Hmove))); [easy|]. rewrite Eo. now intros o' [<-|[]].
Qed.

(* So it meets only finite entries of the lower f, as Theorem 4 asks. *)
Lemma meets_finite_entries s : has_ray = true -> ends_in_time s -> answers_for s (negb greatest) ->
  In (state (place false first)) (states M) ->
  finite lower_f (place false first) = true /\ forall x b, visits s first x b -> is_finite_move x b.
Proof.
  intros Hray Hs Hanswers Hq.
  assert (Hfinite : forall x, In (state x) (states M) -> finite_value x -> finite lower_f x = true).
  { intros x Hx ?. apply not_false_iff_true. intros E. now apply (theorem_7 Hray never_falling x Hx E). }
  split.
  - apply Hfinite; [easy|]. destruct (arrive_cases framed_well first) as [E|[_ ?]]; [|now constructor].
    rewrite <- (mode_at_first first). now apply (is_reached s); [|constructor|].
  - intros x b Hvisit.
    destruct (visits_finite_values Hs Hvisit), (visits_may_play (proj1 Hs) Hanswers x b Hvisit) as [_ Hmove].
    split; [easy|].
    destruct Hmove as ([? _]%running_iff & Hb & _). split; [auto|]. apply forallb_forall. intros o Ho.
    apply Hfinite; [apply (target_listed formed Hb o Ho)|auto].
Qed.
End FiniteValues.
