(* Theorem 3 of docs/certificate.md, and that a claim about a cost holds if it passes its conditions. *)
From ExactOCMDP Require CostSpecification.
From ExactOCMDP Require Export FiniteValues Lasting Ending Sides.
Module Cost := CostSpecification.

Section Ends.
Context (asked : Cost.question) (UC : U.claim).

(* The greatest cost among the strategies of finite time is proved as the least of the negated costs. *)
Definition is_turned := match U.goal UC, Cost.endless asked with U.Greatest, Cost.Left_out => true | _, _ => false end.
Definition sign : Q := if is_turned then -1 else 1.
Definition is_least := match U.goal UC with U.Least => true | _ => is_turned end.
Definition is_most := match U.goal UC with U.Greatest => negb is_turned | _ => false end.
Definition turned (lower upper : extended) :=
  if is_turned then (Cost.minus upper, Cost.minus lower) else (lower, upper).
Definition asked_duty := Duty (U.plays UC) (Cost.discounted asked) (Charged sign (Cost.measure asked)) false.

Record witness := Witness { its_flag : bool; its_bounds : bounds; its_infinity : infinity }.
Definition asking_of (w : witness) := Asking (its_flag w) (Cost.everywhere asked).
Definition plain_conditions (given : input) w := @cost_conditions given (asking_of w) (its_bounds w) (its_infinity w).
Definition ties_lower (given : input) (how : rendering) w : bool :=
  suffices is_least (negb greatest) && at_most_extended (fst (turned (U.lower UC) (U.upper UC))) (lower C)
  && (greatest && @has_ray (its_infinity w) implies is_most && same_actions laid)
  && match Cost.endless asked with Cost.By_its_sum => negb (its_flag w) | _ => true end.
Definition ties_upper (given : input) (how : rendering) (w : witness) : bool :=
  suffices is_most greatest && at_most_extended (upper C) (snd (turned (U.lower UC) (U.upper UC))).

Section Side.
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {rendered_well :
  renders} (w : witness).
Local Instance asks : asking := asking_of w.
Local Instance W : bounds := its_bounds w.
Local Instance ray_and_ranks : infinity := its_infinity w.
Context {ok : passes} (duty_is : asked_of_it = asked_duty) (c : configuration) (playable : U.playable UM c).
Local Notation x := (place false c).
Local Notation F s := (flow_of s c).

Lemma same_total {s} t : is_covered s c -> total (F s t) price == Cost.total UM asked c sign s t.
Proof.
  intros H. unfold flow_of. now rewrite (total_charge H sign (Cost.measure asked)), duty_is by now rewrite duty_is.
Qed.

Lemma same_time {s} : is_covered s c -> Cost.finite_time UM asked c s <-> summable (F s) one.
Proof.
  intros (A & B & ? & Hsteps)%plain_steps. specialize (Hsteps (fun _ => false)). rewrite duty_is in Hsteps.
  split; intros [T HT]; [exists (A * T + B)|exists T]; intros t; destruct (Hsteps t) as [Hbelow Habove].
  - apply (Qle_trans _ _ _ Habove), Qplus_le_l, scale_le, HT. easy.
  - exact (Qle_trans _ _ _ Hbelow (HT t)).
Qed.

Context (listed : In (state x) (states M)).

(* Theorem 3. Where the upper f is finite, a strategy that plays only its actions has a finite time, and costs at most
   f. *)
Theorem theorem_3 s : is_covered s c -> answers_for s greatest -> finite upper_f x = true ->
  summable (F s) one /\ tends_below (fun t => total (F s t) price) (value upper_f x).
Proof.
  intros covered Hanswers Hfinite. assert (Hplay := visits_may_play covered Hanswers).
  assert (flow := theorem_21 covered).
  assert (Hsteps : forall y b, visits s c y b -> may_play steps_of_all x y b)
    by (unfold steps_of_all; intros y b H%Hplay; destruct has_ray; [easy|exact (anyone_may_play H)]).
  assert (Hfalls := fun y b H => proj2 (proj2 (upper_along (proj1 upper_conditions) Hfinite (Hplay y b H)))).
  destruct is_soon eqn:Hsoon.
  - destruct cost_is_read as (_ & [Hgiven _]%(fun H => H Hsoon) & _), steps as [f|] eqn:Ef; [|easy].
    apply (finite_alike Hsoon Ef x listed) in Hfinite. split; [now apply (steps_bound_the_time Ef Hfinite flow)|].
    intros delta Hdelta. refine
      (eventually_weaken (theorem_17 Hsoon Ef flow Hfinite Hsteps (-1) upper_f _ delta Hdelta) _).
    + intros y b ?%Hfalls. unfold price, counter in *. lra.
    + intros. lra.
  - destruct (andb_prop _ _ (passed "upper-sign")) as [Hsign _].
    assert (Hcounted : (negb is_soon implies forallb upper_steps checked) = true)
      by exact (passed "upper-steps").
    rewrite Hsoon in Hsign, Hcounted.
    assert (Hcost := fun t => supermartingale (flow t) price (value upper_f) (fun y => upper_nonneg _ y Hsign) Hfalls).
    split; [|now apply always_below]. apply orb_false_elim in Hsoon as [Hunsigned _].
    destruct needs_finite_time eqn:Hflag; [|apply (lemma_1 _ _ _ Hflag Hunsigned flow); now eexists].
    destruct (running M x) eqn:Hx.
    + assert (H := each Hcounted (twin_checked x Hx)). unfold upper_steps in H.
      rewrite Hflag, twin_finite, Hfinite in H.
      destruct steps as [f|] eqn:Ef; [|easy]. rewrite twin_finite in H. now apply (steps_bound_the_time Ef H flow).
    + exists 0. intros t. apply (supermartingale (flow t) one (fun _ => 0)); [easy|].
      intros y b [Hcomes [? _]]%Hplay. exfalso. clear - Hcomes Hx H.
      induction Hcomes as [|? ? ? _ IH [? _]]; [congruence|auto].
Qed.

Lemma upper_end s upper : ties_upper given how w = true -> below_upper x upper ->
  speaks_of UM (U.plays UC) c is_most s -> Cost.at_most UM asked c sign upper s.
Proof.
  intros [Hserves _]%andb_prop Hupper Hs. destruct upper as [B|]; [|easy]. destruct (Hupper B eq_refl) as [Hfinite HB].
  destruct (served (s := s) Hserves playable) as [covered Hanswers]; [unfold T; now rewrite duty_is|].
  destruct (theorem_3 s covered Hanswers Hfinite) as [? Hcost]. split; [now apply same_time|].
  apply (tends_below_weaken _ _ _ _ Hcost HB). intros t. now rewrite same_total.
Qed.

Lemma lower_end s lower : ties_lower given how w = true -> above_lower x lower ->
  speaks_of UM (U.plays UC) c is_least s ->
  (is_most = true -> forall s, U.legal UM c s -> Cost.finite_cost UM asked c s) ->
  Cost.at_least UM asked c sign lower s.
Proof.
  intros [[[Hserves _]%andb_prop Hgreatest]%andb_prop Hflag]%andb_prop Hlower Hs Hall Hfinite.
  destruct (served (s := s) Hserves playable) as [covered Hanswers]; [unfold T; now rewrite duty_is|].
  assert (flow := theorem_21 covered). assert (Hplay := visits_may_play covered Hanswers).
  assert (Hbound : finite lower_f x = true /\ tends_above (fun t => total (F s t) price) (value lower_f x)).
  { change (@has_ray (its_infinity w)) with has_ray in Hgreatest. destruct has_ray eqn:Hray.
    - assert (Hends : forall s, is_covered s c -> Cost.finite_cost UM asked c s -> ends_in_time c s).
      { intros s' covered' H. split; [easy|]. unfold Cost.finite_cost in H.
        assert (Htotal := fun t => same_total t covered').
        unfold sign, is_turned in Htotal. destruct Cost.endless; [|exact (proj1 (same_time covered') H)..]. reflect.
        apply (lemma_1 (asks := asks) _ _ _ Hflag) with (2 := theorem_21 covered').
        - destruct cost_is_read as (_ & _ & Hsigned & _), signed; [|easy]. destruct (Hsigned eq_refl Hray) as [E _].
          simpl in E. congruence.
        - destruct H as [B HB]. exists B. intros t. rewrite Htotal. now destruct U.goal. }
      apply (costs_at_least_f c); auto. intros E. rewrite E in Hgreatest. simpl in Hgreatest. reflect. split; [easy|].
      intros s' covered'. apply Hends, Hall, covered'; easy.
    - assert (Hsoon : is_soon = true) by (unfold is_soon; rewrite Hray; apply orb_true_r). unfold above_lower in Hlower.
      destruct cost_is_read as (_ & [Hgiven _]%(fun H => H Hsoon) & _), steps as [f|] eqn:Ef; [|easy].
      destruct (finite lower_f x) eqn:Hbegins; [split; [easy|]|congruence].
      rewrite (proj1 (finite_alike Hsoon Ef x listed)) in Hbegins.
      assert (Hsteps : forall y b, visits s c y b -> may_play steps_of_all x y b)
        by (unfold steps_of_all; rewrite Hray; intros y b H%Hplay; exact (anyone_may_play H)).
      eapply tends_above_weaken; [apply (theorem_17 Hsoon Ef flow Hbegins Hsteps 1 lower_f)|lra|intros; simpl; lra].
      intros y b Hvisit. rewrite !Qmult_1_l. destruct (Hplay y b Hvisit) as [_ Hmove].
      destruct (upper_along (proj1 (proj2 upper_conditions f Ef)) Hbegins (Hsteps y b Hvisit)) as (Hhere & Hafter & _).
      apply (lower_step y b Hmove); destruct Hmove as ([Hy _]%running_iff & Hb & _);
        [now rewrite (proj1 (finite_alike Hsoon Ef y Hy))|].
      apply forallb_forall. intros o Ho.
      rewrite (proj1 (finite_alike Hsoon Ef (next y o) (target_listed formed Hb o Ho))).
      exact (each Hafter Ho). }
  destruct Hbound as [E Hbound]. unfold above_lower in Hlower. rewrite E in Hlower.
  destruct Hlower as (L & -> & [[[Hunsigned _]%orb_false_elim HL]|HL]).
  - apply always_above. intros t. rewrite <- same_total, HL by easy. apply (total_nonneg _ _ _ (flow t)).
    intros y b [_ ?%(price_rises Hunsigned)]%Hplay. lra.
  - apply (tends_above_weaken _ _ _ _ Hbound HL). intros t. now rewrite same_total.
Qed.

Lemma claimed_lower : ties_lower given how w = true -> above_lower (start C) (fst (turned (U.lower UC) (U.upper UC))).
Proof.
  intros [[[_ H]%andb_prop _]%andb_prop _]%andb_prop. destruct claim_outside as [Hlower _]. unfold above_lower in *.
  destruct finite; [|easy]. destruct Hlower as (L & E & ?). rewrite E in H. destruct fst as [L'|]; [|easy]. simpl in H.
  reflect.
  exists L'. split; [easy|]. destruct H0 as [[? ?]|?]; [left; split; easy || lra|right; lra].
Qed.

Lemma claimed_upper : ties_upper given how w = true -> below_upper (start C) (snd (turned (U.lower UC) (U.upper UC))).
Proof.
  intros [_ H]%andb_prop B E. rewrite E in H. destruct claim_outside as [_ Hupper], (upper C) as [B'|]; [|easy].
  destruct (Hupper B' eq_refl). simpl in H. reflect. split; easy || lra.
Qed.

Lemma by_both_ends lower upper :
  (forall s, speaks_of UM (U.plays UC) c is_least s ->
  (is_most = true -> forall s, U.legal UM c s -> Cost.finite_cost UM asked c s) ->
     Cost.at_least UM asked c sign (fst (turned lower upper)) s) ->
  (forall s, speaks_of UM (U.plays UC) c is_most s -> Cost.at_most UM asked c sign (snd (turned lower upper)) s) ->
  Cost.brackets UM asked UC c lower upper.
Proof.
  clear listed ok w. assert (E : U.plays UC = T) by (unfold T; now rewrite duty_is).
  assert (H := fun at_least at_most => optimum_by_ends UC c at_least at_most E playable). rewrite <- E in H.
  unfold Cost.brackets, sign, turned, is_least, is_most, is_turned. intros Hlower Hupper.
  revert H Hlower Hupper. destruct (U.goal UC), (Cost.endless asked); intros H Hlower Hupper; apply H; simpl in *; auto;
    intros; now apply Hlower.
Qed.
End Side.
End Ends.

(* A claim about all configurations needs one plain model for both ends. A relative gap is not turned. *)
Definition one_for_everywhere asked UC (W : proof witness) : bool :=
  match Cost.everywhere asked with
  | Some e => negb (is_some (second_side W)) && (is_turned asked UC implies if e then true else false)
  | None => true
  end.
Definition conditions model asked UC (W : proof witness) : list (string * bool) :=
  [("reading", one_for_everywhere asked UC W);
  ("ending-finite", is_turned asked UC implies is_number (U.upper UC))]%string
  ++ all_conditions model (U.start UC) (asked_duty asked UC) W (plain_conditions asked) (ties_lower asked UC)
  (ties_upper asked UC).

Theorem soundness model asked UC W : all_pass (conditions model asked UC W) = true -> Cost.holds model asked UC.
Proof.
  intros [Hone Hall]%all_pass_both. apply (fun H => passed_in H "reading") in Hone. cbn -[one_for_everywhere] in Hone.
  edestruct (both_sides model (U.start UC) (asked_duty asked UC) W)
    as (Hplayable & given & how & w & [read ok rendered Eduty Estart]
    & Hlower & Hboth & given' & how' & w' & [read' ok' rendered' Eduty' Estart'] & Hupper);
    [unfold all_pass; now rewrite Hall|].
  set (model_as := written_of model (its_frame W)) in *. change model with (@UM model_as). split.
  - apply (@by_both_ends asked UC given read model_as how rendered Eduty _ Hplayable); intros s.
    + apply (@lower_end asked UC given read model_as how rendered w ok Eduty _ Hplayable); rewrite <- ?Estart;
        [apply start_listed|easy|now apply (@claimed_lower asked UC given read how w ok)].
    + apply (@upper_end asked UC given' read' model_as how' rendered' w' ok' Eduty' _ Hplayable); rewrite <- ?Estart';
        [apply start_listed|easy|now apply (@claimed_upper asked UC given' read' how' w' ok')].
  - clear dependent given'. clear dependent how'. intros e c E Hplaying Hc. unfold one_for_everywhere in Hone.
    rewrite E in Hone.
    apply andb_prop in Hone as [Hsingle Habsolute]. destruct (second_side W); [easy|]. specialize (Hboth eq_refl).
    assert (Hx : running M (place false c) = true).
    { rewrite <- (mode_at_first c). now apply (now_running (own_is_covered c Hc)); [constructor|]. }
    pose proof Hx as [Hq _]%running_iff.
    assert (Hbrackets : forall lower upper,
      @above_lower _ (its_bounds w) (its_infinity w) (place false c) (fst (turned asked UC lower upper)) ->
      @below_upper _ (its_bounds w) (place false c) (snd (turned asked UC lower upper)) ->
      Cost.brackets UM asked UC c lower upper).
    { intros lower upper ? ?. apply (by_both_ends asked UC Eduty c Hc); intros s;
        [now apply (lower_end asked UC w (ok := ok))|now apply (upper_end asked UC w (ok := ok))]. }
    unfold turned in Hbrackets. destruct (close_everywhere (ok := ok) e _ E Hx) as [?|(L & Hbelow & Habove)];
      [left; apply Hbrackets; now destruct is_turned|right].
    destruct is_turned; [destruct e as [epsilon|]; [exists (- (L + epsilon))|easy]|exists L]; apply Hbrackets; try easy;
      simpl in *.
    + unfold above_lower in *. destruct finite; [|easy].
      destruct Hbelow as (L' & [= <-] & [[? ?]|?]); eexists; (split; [easy|]);
        [left; split; easy || lra|right; lra].
    + intros B [= <-]. destruct (Habove _ eq_refl). split; easy || lra.
Qed.
