(* That a claim about a long-run average holds if it passes its conditions. *)
From ExactOCMDP Require Export LongRun Sides.

Record witness := Witness { its_question : asking; its_functions : functions }.

Section Ends.
Context (asked : Average.question) (UC : U.claim).

Definition asked_duty := Duty (U.plays UC) U.Undiscounted (Charged 1 (Average.measure asked)) true.
Definition is_least := match U.goal UC with U.Least => true | _ => false end.
Definition is_most := match U.goal UC with U.Greatest => true | _ => false end.
Definition plain_conditions (given : input) w := @average_conditions given (its_question w) (its_functions w).

(* An end of the claim is tied to the function on its side. If that does not show stability, the claim must not ask for
   it. *)
Definition ties (for_lower : bool) (given : input) (how : rendering) (w : witness) : bool :=
  let asks := its_question w in let W := its_functions w in
  let of_all := xorb for_lower greatest in let is_own := if for_lower then is_most else negb is_most in
  suffices (if for_lower then is_least else is_most) of_all
  && match (if for_lower then U.lower UC else U.upper UC) with
     | Number g => sign of_all * g <=? sign of_all * end_of of_all
     | Infinity => false
     end
  && (is_some gains implies Average.by_time asked)
  && (if of_all && among_stable then negb is_own && Average.among_stable asked && (moment =? Average.moment asked)%nat
      else Average.by_time asked implies cost_price =? 0)
  && (Average.wherever_reachable asked implies wherever_reachable && negb (own_only laid)
  && negb (U.switches (U.plays UC))).

Section Side.
Context {given : input} {read : well_read} {model_as : written} {how : rendering}.
Context {rendered_well : renders} (w : witness).
Local Instance asks : asking := its_question w.
Local Instance W : functions := its_functions w.
Context {ok : passes} (duty_is : asked_of_it = asked_duty) (starts : start C = place false (U.start UC)).
Context (playable : U.playable UM (U.start UC)).

Definition is_claimed_from (c : configuration) : Prop :=
  c = U.start UC \/ Average.wherever_reachable asked = true /\ U.reachable UM (U.start UC) c.

Lemma playable_there {c} : is_claimed_from c -> U.playable UM c.
Proof. intros [->|[_ Hc]]; [easy|]. intros y Hy. exact (playable y (reachable_further Hc Hy)). Qed.

Lemma defined_there {for_lower c} of_all : ties for_lower given how w = true -> is_claimed_from c ->
  within of_all (place false c) /\ rate of_all (place false c) == end_of of_all.
Proof.
  destruct (andb_prop _ _ (passed "average-start"))
    as [Hall%(defined_within _ _ start_listed) Hown%(defined_within _ _ start_listed)].
  intros [_ Hwherever]%andb_prop [->|[E Hc]].
  - rewrite <- starts. split; [now destruct of_all|]. unfold rate.
    destruct gains as [[]|]; [rewrite plus_lcm_is_plus|]; lra.
  - rewrite E in Hwherever. apply andb_prop in Hwherever as [[Hflag ?]%andb_prop ?]. reflect.
    apply reachable_comes in Hc; try easy; [|unfold T; now rewrite duty_is]. rewrite <- starts in Hc.
    apply (comes_within Hall) in Hc as [Hrunning Hfinite]. destruct (andb_prop _ _ (passed "reading")) as [_ Hsame].
    change (wherever_reachable = true) in Hflag. rewrite Hflag in Hsame.
    assert (Htest := each Hsame (twin_checked _ Hrunning)). cbv beta in Htest.
    rewrite !twin_finite, !twin_rate, Hfinite in Htest. reflect. now destruct of_all.
Qed.

Lemma one_end (for_lower : bool) c s g : ties for_lower given how w = true -> is_claimed_from c ->
  (if for_lower then U.lower UC else U.upper UC) = Number g ->
  speaks_of UM (U.plays UC) c (if for_lower then is_least else is_most) s ->
  Average.bound UM asked c s (if for_lower then is_most else negb is_most) (if for_lower then 1 else -1) g.
Proof.
  intros Hties Hc Eg Hs. set (of_all := xorb for_lower greatest).
  destruct (defined_there of_all Hties Hc) as [begins Erate].
  destruct (defined_there (negb among_stable) Hties Hc) as [Hdefined _].
  apply andb_prop in Hties as [[[[Hserves Hg]%andb_prop Hgains]%andb_prop Hstable]%andb_prop _]. rewrite Eg in Hg.
  apply Qle_bool_iff in Hg.
  destruct (served (s := s) Hserves (playable_there Hc)) as [covered answers]; [unfold T; now rewrite duty_is|].
  fold asks W of_all in answers, Hg, Hgains, Hstable.
  replace (if for_lower then 1 else -1) with (sign of_all)
    by (unfold sign, is_lower, of_all; now destruct for_lower, greatest).
  assert (Haverages : forall n, (forall q, In q (states M) -> degree_below (S n) (h (function of_all) q) = true) ->
    (if Average.by_time asked then @slow_in_time _ _ _ s c n else @slow _ _ _ s c n) ->
    Average.stable UM asked c s -> Average.averages UM asked c s (sign of_all) g).
  { intros n Hn Hslow Hsteady. unfold Average.stable in Hsteady. destruct (Average.by_time asked) eqn:E.
    - apply (theorem_22 asked _ duty_is covered answers begins n); try easy. now rewrite Erate.
    - apply (averages_by_steps asked _ duty_is covered answers begins) with (n := n); try easy. now destruct gains. }
  split; [exact (never_ends asked _ duty_is covered answers begins)|]. destruct (of_all && among_stable) eqn:Eassumed.
  - (* The strategy counts only if it is stable. *)
    apply andb_prop in Hstable as [[? ?]%andb_prop Emoment%Nat.eqb_eq]. apply andb_prop in Eassumed as [Eall Eamong].
    reflect.
    split; [intros [?|?]; congruence|]. intros Hsteady. apply (Haverages moment); [| |easy].
    + assert (Hdegree : average_degree = true) by exact (passed "average-degree"). unfold average_degree in Hdegree.
      rewrite Eamong in Hdegree. rewrite Eall. intros q. exact (each Hdegree).
    + rewrite Emoment. destruct (Average.by_time asked) eqn:E;
        [now apply (slow_if_stable asked _ duty_is covered)|now apply (stable_by_steps asked _ duty_is covered)].
  - (* The potential shows it stable. Among all strategies, that is the potential of the other function. *)
    assert (Hpotential : answers_for s (negb among_stable)) by (destruct among_stable; [now destruct of_all|now left]).
    assert (Hslow : forall n, if Average.by_time asked then @slow_in_time _ _ _ s c n else @slow _ _ _ s c n).
    { intros n. destruct (Average.by_time asked); reflect;
        [now apply (slow_by_potential_in_time asked _ duty_is covered Hpotential)|
        now apply (slow_by_potential asked _ duty_is covered Hpotential)]. }
    destruct (some_degree (states M) (h (function of_all))) as [n Hn].
    split; [intros _|exact (Haverages n Hn (Hslow n))].
    specialize (Hslow (Average.moment asked)). destruct (Average.by_time asked) eqn:E; reflect;
      [now apply (stable_in_time asked _ duty_is covered Hpotential)|
      now apply (stable_by_steps asked _ duty_is covered)].
Qed.
End Side.
End Ends.

Definition conditions model asked UC (W : proof witness) : list (string * bool) :=
  all_conditions model (U.start UC) (asked_duty asked UC) W plain_conditions (ties asked UC true) (ties asked UC false).

Theorem soundness model asked UC W : all_pass (conditions model asked UC W) = true -> Average.holds model asked UC.
Proof.
  intros (Hplayable & given & how & w & [read ok rendered Eduty Estart] & Hlower & _ & given' & how' & w'
    & [read' ok' rendered' Eduty' Estart']
    & Hupper)%both_sides.
  set (model_as := written_of model (its_frame W)) in *. change model with (@UM model_as).
  pose proof Hlower as [[[[_ HL]%andb_prop _]%andb_prop _]%andb_prop _]%andb_prop.
  pose proof Hupper as [[[[_ HB]%andb_prop _]%andb_prop _]%andb_prop _]%andb_prop.
  destruct (U.lower UC) as [L|] eqn:EL, (U.upper UC) as [B|] eqn:EB; try easy. exists L, B. do 2 (split; [easy|]).
  enough (H : forall c, is_claimed_from asked UC c -> Average.holds_from UM asked UC L B c)
    by (unfold is_claimed_from in H; auto).
  intros c Hc. assert (E : U.plays UC = @T how) by (unfold T; now rewrite Eduty).
  apply (@optimum_by_ends given read model_as how rendered UC c _ _ E (playable_there (model_as :=
    model_as) asked UC Hplayable Hc)); rewrite <- E; intros s.
  - exact (@one_end asked UC given read model_as how rendered w ok Eduty Estart Hplayable true c s L Hlower Hc EL).
  - exact (@one_end asked UC given' read' model_as how' rendered' w' ok' Eduty' Estart' Hplayable false c s B Hupper Hc
      EB).
Qed.
