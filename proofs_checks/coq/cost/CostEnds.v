(* Theorem 3 of docs/certificate.md, and what each of the two functions shows of a strategy of the user's. *)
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
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {rendered_well : renders}.
Context (w : witness).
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

Lemma same_steps {s} : is_covered s c -> Cost.finite_time UM asked c s <-> summable (F s) one.
Proof.
  intros (A & B & ? & Hsteps)%plain_steps. specialize (Hsteps (fun _ => false)). rewrite duty_is in Hsteps.
  split; intros [T HT]; [exists (A * T + B)|exists T]; intros t; destruct (Hsteps t) as [Hbelow Habove].
  - apply (Qle_trans _ _ _ Habove), Qplus_le_l, scale_le, HT. easy.
  - exact (Qle_trans _ _ _ Hbelow (HT t)).
Qed.

(* The inequality of f holds along the runs of s, and what remains of f does no harm in the end. *)
Record is_bounded_by (side : Q) (f : bound) s : Prop := {
  begins_finitely : finite f x = true;
  stays_finite : forall y b, visits s c y b -> finite_after f y b = true /\ 0 <= room side f cost y b;
  in_the_limit : forall amount, backs (F s) side f amount -> tends_above (fun t => side * total (F s t) price) amount }.

Lemma with_room {side f s} steps k :
  is_covered s c -> is_bounded_by side f s -> k <= total (F s steps) (room side f cost) ->
  tends_above (fun t => side * Cost.total UM asked c sign s t) (side * value f x + k).
Proof.
  intros covered [_ Hstays Hlimit] ?. eapply tends_above_weaken.
  - apply Hlimit, (backed side f steps (theorem_21 covered)). intros y b. apply Hstays.
  - lra.
  - intros t. cbv beta. now rewrite same_total.
Qed.

Lemma without_room {side f s} : is_covered s c -> is_bounded_by side f s ->
  tends_above (fun t => side * Cost.total UM asked c sign s t) (side * value f x + 0).
Proof.
  clear ok w. intros covered H. apply (with_room O); [easy..|]. apply (total_nonneg _ _ _ (theorem_21 covered O)).
  intros y b. apply H.
Qed.

Context (listed : In (state x) (states M)).

(* Theorem 3. Where the upper f is finite, a strategy that plays only its actions has a finite time, and costs at most
   f. *)
Theorem theorem_3 s : is_covered s c -> answers_for s greatest -> finite upper_f x = true ->
  summable (F s) one /\ is_bounded_by (-1) upper_f s.
Proof.
  intros covered Hanswers Hfinite. assert (Hplay := visits_may_play covered Hanswers).
  assert (flow := theorem_21 covered).
  assert (Hsteps : forall y b, visits s c y b -> may_play steps_of_all x y b)
    by (unfold steps_of_all; intros y b H%Hplay; destruct has_ray; [easy|exact (anyone_may_play H)]).
  assert (Hfalls := fun y b H => proj2 (proj2 (upper_along (proj1 upper_conditions) Hfinite (Hplay y b H)))).
  enough (summable (F s) one /\ forall amount, backs (F s) (-1) upper_f amount ->
    tends_above (fun t => -1 * total (F s t) price) amount) as [? ?].
  { repeat (split; try easy); [now apply (upper_along (proj1 upper_conditions) Hfinite), Hplay|].
    specialize (Hfalls y b ltac:(easy)). unfold room. lra. }
  destruct is_soon eqn:Hsoon.
  - destruct cost_is_read as (_ & [Hgiven _]%(fun H => H Hsoon) & _), steps as [f|] eqn:Ef; [|easy].
    apply (finite_alike Hsoon Ef x listed) in Hfinite. split; [now apply (steps_bound_the_time Ef Hfinite flow)|].
    exact (theorem_17 Hsoon Ef flow Hfinite Hsteps (-1) upper_f).
  - destruct (andb_prop _ _ (passed "upper-sign")) as [Hsign _].
    assert (Hcounted : (negb is_soon implies forallb upper_steps checked) = true)
      by exact (passed "upper-steps").
    rewrite Hsoon in Hsign, Hcounted.
    assert (Hcost := fun t => supermartingale (flow t) price (value upper_f) (fun y => upper_nonneg _ y Hsign) Hfalls).
    split.
    2: { intros amount Hbacks delta ?. apply (eventually_weaken Hbacks). intros t.
         generalize (rest_nonneg _ _ _ (flow t) _ (fun y _ => upper_nonneg _ y Hsign)). lra. }
    apply orb_false_elim in Hsoon as [Hunsigned _].
    destruct needs_finite_time eqn:Hflag; [|apply (lemma_1 _ _ _ Hflag Hunsigned flow); now eexists].
    destruct (running M x) eqn:Hx.
    + assert (H := each Hcounted (twin_checked x Hx)). unfold upper_steps in H.
      rewrite Hflag, twin_finite, Hfinite in H.
      destruct steps as [f|] eqn:Ef; [|easy]. rewrite twin_finite in H. now apply (steps_bound_the_time Ef H flow).
    + exists 0. intros t. apply (supermartingale (flow t) one (fun _ => 0)); [easy|].
      intros y b [Hcomes [? _]]%Hplay. exfalso. clear - Hcomes Hx H.
      induction Hcomes as [|? ? ? _ IH [? _]]; [congruence|auto].
Qed.

Lemma upper_bound s : ties_upper given how w = true -> finite upper_f x = true ->
  speaks_of UM (U.plays UC) c is_most s ->
  is_covered s c /\ Cost.finite_time UM asked c s /\ is_bounded_by (-1) upper_f s.
Proof.
  intros [Hserves _]%andb_prop Hfinite Hs.
  destruct (served (s := s) Hserves playable) as [covered Hanswers]; [unfold T; now rewrite duty_is|].
  destruct (theorem_3 s covered Hanswers Hfinite). now rewrite same_steps.
Qed.

Lemma upper_end s upper : ties_upper given how w = true -> below_upper x upper ->
  speaks_of UM (U.plays UC) c is_most s -> Cost.at_most UM asked c sign upper s.
Proof.
  intros Hties Hupper Hs. destruct upper as [B|]; [|easy]. destruct (Hupper B eq_refl) as [Hfinite HB].
  destruct (upper_bound s Hties Hfinite Hs) as (covered & ? & Hbound). split; [easy|].
  apply (turned_over _ _ _ (without_room covered Hbound)). lra.
Qed.

Lemma lower_bound s : ties_lower given how w = true -> (has_ray = false -> finite lower_f x = true) ->
  speaks_of UM (U.plays UC) c is_least s ->
  (is_most = true -> forall s, U.legal UM c s -> Cost.finite_cost UM asked c s) ->
  Cost.finite_cost UM asked c s -> is_covered s c /\ is_bounded_by 1 lower_f s.
Proof.
  intros [[[Hserves _]%andb_prop Hgreatest]%andb_prop Hflag]%andb_prop Hbegins Hs Hall Hfinite.
  destruct (served (s := s) Hserves playable) as [covered Hanswers]; [unfold T; now rewrite duty_is|].
  assert (flow := theorem_21 covered). assert (Hplay := visits_may_play covered Hanswers).
  enough (finite lower_f x = true /\ (forall y b, visits s c y b -> is_finite_move y b)
    /\ forall amount, backs (F s) 1 lower_f amount -> tends_above (fun t => 1 * total (F s t) price) amount)
    as (? & Hmoves & ?).
  { repeat (split; [easy|]). split; [easy| |easy]. intros y b (Hmove & Hhere & Hafter)%Hmoves. split; [easy|].
    generalize (lower_step y b Hmove Hhere Hafter). unfold room, price, counter. lra. }
  change (@has_ray (its_infinity w)) with has_ray in Hgreatest. destruct has_ray eqn:Hray.
  - assert (Hends : forall s, is_covered s c -> Cost.finite_cost UM asked c s -> ends_in_time c s).
    { intros s' covered' H. split; [easy|]. unfold Cost.finite_cost in H.
      assert (Htotal := fun t => same_total t covered').
      unfold sign, is_turned in Htotal. destruct Cost.endless; [|exact (proj1 (same_steps covered') H)..]. reflect.
      apply (lemma_1 (asks := asks) _ _ _ Hflag) with (2 := theorem_21 covered').
      - destruct cost_is_read as (_ & _ & Hsigned & _), signed; [|easy]. destruct (Hsigned eq_refl Hray) as [E _].
        simpl in E. congruence.
      - destruct H as [B HB]. exists B. intros t. rewrite Htotal. now destruct U.goal. }
    destruct (meets_finite_entries c) with (s := s) as [? Hmoves]; auto.
    { intros E. rewrite E in Hgreatest. simpl in Hgreatest. reflect. split; [easy|].
      intros s' covered'. apply Hends, Hall, covered'; easy. }
    do 2 (split; [easy|]). intros amount Hlimit%(theorem_4 Hray _ _ _ _ flow Hmoves (proj2 (Hends s covered Hfinite))).
    apply (tends_above_weaken _ _ _ _ Hlimit); intros; lra.
  - assert (Hsoon : is_soon = true) by (unfold is_soon; rewrite Hray; apply orb_true_r). specialize (Hbegins eq_refl).
    destruct cost_is_read as (_ & [Hgiven _]%(fun H => H Hsoon) & _), steps as [f|] eqn:Ef; [|easy].
    assert (Halike := fun y Hy => proj1 (finite_alike Hsoon Ef y Hy)). split; [easy|].
    rewrite Halike in Hbegins by easy.
    assert (Hsteps : forall y b, visits s c y b -> may_play steps_of_all x y b)
      by (unfold steps_of_all; rewrite Hray; intros y b H%Hplay; exact (anyone_may_play H)).
    split; [|exact (theorem_17 Hsoon Ef flow Hbegins Hsteps 1 lower_f)]. intros y b Hvisit.
    destruct (upper_along (proj1 (proj2 upper_conditions f Ef)) Hbegins (Hsteps y b Hvisit)) as (Hhere & Hafter & _).
    destruct (Hplay y b Hvisit) as [_ Hmove]. split; [easy|]. destruct Hmove as ([Hy _]%running_iff & Hb & _).
    split; [now rewrite Halike|]. apply forallb_forall. intros o Ho.
    rewrite Halike; [exact (each Hafter Ho)|exact (target_listed formed Hb o Ho)].
Qed.

Lemma lower_end s lower : ties_lower given how w = true -> above_lower x lower ->
  speaks_of UM (U.plays UC) c is_least s ->
  (is_most = true -> forall s, U.legal UM c s -> Cost.finite_cost UM asked c s) ->
  Cost.at_least UM asked c sign lower s.
Proof.
  unfold above_lower. intros Hties Hlower Hs Hall Hfinite.
  destruct (lower_bound s) as [covered Hbound]; try easy; [destruct finite; congruence|].
  rewrite (begins_finitely _ _ _ Hbound) in Hlower.
  destruct Hlower as (L & -> & [[[Hunsigned _]%orb_false_elim HL]|HL]).
  - apply always_above. intros t. rewrite <- same_total, HL by easy.
    apply (total_nonneg _ _ _ (theorem_19 covered _ t)).
    intros y b ?%(visited _ _ _ (theorem_21 covered O))%(price_rises Hunsigned). lra.
  - apply (tends_above_weaken _ _ _ _ (without_room covered Hbound)); intros; lra.
Qed.

Lemma claimed_lower : ties_lower given how w = true -> above_lower (start C) (fst (turned (U.lower UC) (U.upper UC))).
Proof.
  intros [[[_ H]%andb_prop _]%andb_prop _]%andb_prop. destruct claim_outside as [Hlower _]. unfold above_lower in *.
  destruct finite; [|easy]. destruct Hlower as (L & E & Hcases). rewrite E in H. destruct fst as [L'|]; [|easy].
  simpl in H.
  reflect. exists L'. split; [easy|]. destruct Hcases as [[? ?]|?]; [left; split; easy || lra|right; lra].
Qed.

Lemma claimed_upper : ties_upper given how w = true -> below_upper (start C) (snd (turned (U.lower UC) (U.upper UC))).
Proof.
  intros [_ H]%andb_prop B E. rewrite E in H. destruct claim_outside as [_ Hupper], (upper C) as [B'|]; [|easy].
  destruct (Hupper B' eq_refl). simpl in H. reflect. split; easy || lra.
Qed.

Lemma by_both_ends (rivals : U.strategy -> Prop) lower upper :
  (forall s, speaks_of UM (U.plays UC) c is_least s -> (is_least = true -> rivals s) ->
     (is_most = true -> forall s, U.legal UM c s -> Cost.finite_cost UM asked c s) ->
     Cost.at_least UM asked c sign (fst (turned lower upper)) s) ->
  (forall s, speaks_of UM (U.plays UC) c is_most s -> (is_most = true -> rivals s) ->
     Cost.at_most UM asked c sign (snd (turned lower upper)) s) ->
  Cost.brackets UM asked UC c rivals lower upper.
Proof.
  clear listed ok w. assert (E : U.plays UC = T) by (unfold T; now rewrite duty_is).
  assert (H := fun at_least at_most => optimum_by_ends UC c at_least at_most E playable). rewrite <- E in H.
  unfold Cost.brackets, sign, turned, is_least, is_most, is_turned. intros Hlower Hupper.
  revert H Hlower Hupper.
  destruct (U.goal UC), (Cost.endless asked); intros H Hlower Hupper; apply H; simpl in *; intros;
    first [now apply Hlower|now apply Hupper].
Qed.
End Side.
End Ends.
