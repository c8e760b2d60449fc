(* "The claim" of docs/certificate.md, for a cost and for a probability: from the two bounds to the value. *)
From ExactOCMDP Require Export Twins.

Section Brackets.
Context {given : input} {read : well_read}.

(* The lower bound may assume that the value is finite, as Theorem 4 does. *)
Lemma bracketed (at_most : strategy -> configuration -> Q -> Prop) c lower upper :
  (forall s B B', plays_only (negb greatest) s -> value_at_most M at_most (goal C) c B' -> at_most s c B ->
     match lower with Number L => L <= B | Infinity => False end) ->
  (forall s U, upper = Number U -> plays_only greatest s -> at_most s c U) ->
  brackets M at_most C c lower upper.
Proof.
  intros Hbelow Habove. assert (Hlegal := sigma_legal). assert (Hsigma := sigma_plays). assert (Hall := anyone_plays).
  assert (Hvalue : between (value_at_most M at_most (goal C) c) lower upper).
  { unfold greatest in *. split.
    - intros B HB. destruct (goal C); [|apply (Hbelow sigma B B); auto].
      pose proof HB as (s & ? & ?). apply (Hbelow s B B); auto.
    - destruct upper as [U|], (goal C); simpl; eauto. }
  split; [easy|]. destruct upper as [U|]; [intros _|easy]. split; [|auto].
  intros B. apply (Hbelow sigma B U); [easy|apply Hvalue].
Qed.
End Brackets.
