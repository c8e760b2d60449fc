(* That a claim about a cost holds if it passes its conditions. *)
From ExactOCMDP Require Export BestActions.

(* A claim about all configurations needs one plain model for both ends. A relative gap is not turned. *)
Definition cost_is_asked asked UC (W : proof witness) : bool :=
  (is_some (Cost.everywhere asked) || is_some (Cost.candidates asked) implies negb (is_some (second_side W)))
  && (is_turned asked UC implies match Cost.everywhere asked with Some (Relative _) => false | _ => true end).
Definition with_candidates model asked UC (W : proof witness) (given : input) (how : rendering) w : bool :=
  ties_lower asked UC given how w
  && match Cost.candidates asked with
     | Some listed => best_actions (model_as := written_of model (its_frame W)) asked UC w listed
     | None => true
     end.
Definition conditions model asked UC (W : proof witness) : list (string * bool) :=
  [("reading", cost_is_asked asked UC W); ("ending-finite", is_turned asked UC implies is_number (U.upper UC))]%string
  ++ all_conditions model (U.start UC) (asked_duty asked UC) W (plain_conditions asked)
                    (with_candidates model asked UC W) (ties_upper asked UC).

Theorem soundness model asked UC W : all_pass (conditions model asked UC W) = true -> Cost.holds model asked UC.
Proof.
  intros [Hone Hall]%all_pass_both. apply (fun H => passed_in H "reading") in Hone. cbn -[cost_is_asked] in Hone.
  apply andb_prop in Hone as [Hsingle Habsolute].
  destruct (both_sides model (U.start UC) (asked_duty asked UC) W (plain_conditions asked)
    (with_candidates model asked UC W) (ties_upper asked UC))
    as (Hplayable & given & how & w & [read ok rendered Eduty Estart]
    & [Hlower Hbest]%andb_prop & Hboth & given' & how' & w' & [read' ok' rendered' Eduty' Estart'] & Hupper);
    [unfold all_pass; now rewrite Hall|].
  set (model_as := written_of model (its_frame W)) in *. change model with (@UM model_as). split; [split|].
  - apply (@by_both_ends asked UC given read model_as how rendered Eduty _ Hplayable); intros s Hs _; revert Hs.
    + apply (@lower_end asked UC given read model_as how rendered w ok Eduty _ Hplayable); rewrite <- ?Estart;
        [apply start_listed|easy|now apply (@claimed_lower asked UC given read how w ok)].
    + apply (@upper_end asked UC given' read' model_as how' rendered' w' ok' Eduty' _ Hplayable); rewrite <- ?Estart';
        [apply start_listed|easy|now apply (@claimed_upper asked UC given' read' how' w' ok')].
  - clear dependent given'. clear dependent how'. intros e c E Hplaying Hc.
    rewrite E in Hsingle, Habsolute. destruct (second_side W); [easy|]. specialize (Hboth eq_refl).
    assert (Hx : running M (place false c) = true).
    { rewrite <- (mode_at_first c). now apply (now_running (own_is_covered c Hc)); [constructor|]. }
    pose proof Hx as [Hq _]%running_iff.
    assert (Hbrackets : forall lower upper,
      @above_lower _ (its_bounds w) (its_infinity w) (place false c) (fst (turned asked UC lower upper)) ->
      @below_upper _ (its_bounds w) (place false c) (snd (turned asked UC lower upper)) ->
      Cost.brackets UM asked UC c (fun _ => True) lower upper).
    { intros lower upper ? ?. apply (by_both_ends asked UC Eduty c Hc); intros s Hs _; revert Hs;
        [now apply (lower_end asked UC w (ok := ok))|now apply (upper_end asked UC w (ok := ok))]. }
    unfold turned in Hbrackets. destruct (close_everywhere (ok := ok) e _ E Hx) as [?|(L & Hbelow & Habove)];
      [left; apply Hbrackets; now destruct is_turned|right].
    destruct is_turned; [destruct e as [epsilon|]; [exists (- (L + epsilon))|easy]|exists L]; apply Hbrackets; try easy;
      simpl in *.
    + unfold above_lower in *. destruct finite; [|easy].
      destruct Hbelow as (L' & [= <-] & [[? ?]|?]); eexists; (split; [easy|]);
        [left; split; easy || lra|right; lra].
    + intros B [= <-]. destruct (Habove _ eq_refl). split; easy || lra.
  - clear dependent given'. intros listed c a E. rewrite E in Hbest, Hsingle. rewrite orb_true_r in Hsingle.
    destruct (second_side W); [easy|].
    exact (@theorem_25 asked UC given model_as how w read rendered ok Eduty listed c a Hbest Hlower (Hboth eq_refl)).
Qed.
