(* A proof about the user's model. Each end of its claim comes from a plain model with a claim and a witness of its
   own. Unless actions vary, one of these suffices for both ends. *)
From ExactOCMDP Require Export Simulation Range.

Record side (witness : Type) := Side {
  plain_model : model; plain_claim : claim; its_outline : outline; its_layout : layout; its_witness : witness }.
Record proof (witness : Type) := Proved {
  its_frame : frame; its_region : region; first_side : side witness; second_side : option (side witness) }.
Arguments Side {_}. Arguments plain_model {_}. Arguments plain_claim {_}. Arguments its_outline {_}.
Arguments its_layout {_}. Arguments its_witness {_}.
Arguments Proved {_}. Arguments its_frame {_}. Arguments its_region {_}. Arguments first_side {_}.
Arguments second_side {_}.

Definition is_number (x : extended) : bool := if x then true else false.
Definition at_most_extended (x y : extended) : bool :=
  match x, y with _, Infinity => true | Number x, Number y => x <=? y | _, _ => false end.

(* Whether a function that answers for all plain actions, or not, suffices for all of the user's strategies, or its
   own. *)
Definition suffices {how : rendering} (for_all of_all : bool) : bool :=
  if for_all then of_all && negb (own_only laid) else of_all || same_strategy laid.

Section Sides.
Context {witness : Type} (UM : U.model) (first : configuration) (asked : duty) (W : proof witness).
(* The conditions of the question, and those that tie a side to the lower end and to the upper. *)
Variables (conditions : input -> witness -> list (string * bool)).
Variables (for_lower for_upper : input -> rendering -> witness -> bool).

Definition side_conditions (model_as : written) (p : side witness) (is_lower is_upper : bool) : list (string * bool) :=
  let given := input_of (plain_model p) (plain_claim p) (its_outline p) in
  let how := Rendering (its_layout p) asked in
  shared_conditions ++ conditions given (its_witness p) ++ rendering_conditions
  ++ [("reading", same (start C) (place false first));
      ("claim-lower", is_lower implies for_lower given how (its_witness p));
      ("claim-upper", is_upper implies for_upper given how (its_witness p))]%string.
Definition all_conditions : list (string * bool) :=
  let model_as := written_of UM (its_frame W) in
  [("written-range"%string, written_range (its_region W) first)]
  ++ side_conditions model_as (first_side W) true (negb (is_some (second_side W)))
  ++ match second_side W with Some p => side_conditions model_as p false true | None => [] end.

Record sound_side (given : input) (how : rendering) (w : witness) : Prop := {
  side_is_read : well_read; side_passes : failed (conditions given w) = [];
  side_renders : renders (model_as := written_of UM (its_frame W));
  side_asked : asked_of_it = asked;
  side_starts : start C = place (model_as := written_of UM (its_frame W)) false first }.

Lemma both_sides : all_pass all_conditions = true -> U.playable UM first /\
  exists given how w, sound_side given how w /\ for_lower given how w = true
  /\ (second_side W = None -> for_upper given how w = true)
  /\ exists given' how' w', sound_side given' how' w' /\ for_upper given' how' w' = true.
Proof.
  assert (Hside : forall p is_lower is_upper,
    failed (side_conditions (written_of UM (its_frame W)) p is_lower is_upper) = [] ->
    exists given how w, sound_side given how w /\ (is_lower = true -> for_lower given how w = true)
    /\ (is_upper = true -> for_upper given how w = true)).
  { intros p is_lower is_upper (? & (? & (? & Hlinks)%failed_both)%failed_both)%failed_both. eexists _, _, _.
    split; [split; try eassumption; [easy|apply same_is, (passed_in Hlinks "reading")]|].
    split; intros ->; [exact (passed_in Hlinks "claim-lower")|exact (passed_in Hlinks "claim-upper")]. }
  intros (Hrange & (Hfirst%Hside & Hsecond)%failed_both)%all_pass_both.
  split; [exact (playable_from (model_as := written_of UM _) _ _ (passed_in Hrange "written-range"))|].
  destruct Hfirst as (given & how & w & ? & ? & Hupper). exists given, how, w. split; [easy|]. split; [auto|].
  destruct (second_side W); [apply Hside in Hsecond as (? & ? & ? & ? & _ & ?)|]; (split; [now auto|eauto 6]).
Qed.
End Sides.

Section Strategies.
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {ok : renders}.

(* The strategies that an end speaks of. *)
Definition speaks_of (UM : U.model) (T : U.table) (c : configuration) (for_all : bool) (s : U.strategy) : Prop :=
  if for_all then U.legal UM c s else s = U.follow UM T.

Lemma served {for_all of_all c s} : suffices for_all of_all = true -> U.playable UM c -> speaks_of UM T c for_all s ->
  is_covered s c /\ answers_for s of_all.
Proof.
  unfold suffices, speaks_of, answers_for. destruct for_all; intros H Hc Hs.
  - reflect. split; [|now left]. split; [now split|congruence].
  - subst s. split; [now apply own_is_covered|]. apply orb_prop in H as [?|?]; auto.
Qed.

Lemma optimum_by_ends (UC : U.claim) c (at_least at_most : U.strategy -> Prop) : U.plays UC = T -> U.playable UM c ->
  (forall s, speaks_of UM T c (match U.goal UC with U.Least => true | _ => false end) s -> at_least s) ->
  (forall s, speaks_of UM T c (match U.goal UC with U.Greatest => true | _ => false end) s -> at_most s) ->
  U.optimum UM UC c at_least at_most.
Proof.
  intros E Hc Hlower Hupper. unfold U.optimum. rewrite E. split; [easy|]. split; [now apply own_is_covered|].
  destruct U.goal; simpl in *; auto.
Qed.
End Strategies.
