(* Where the value is finite, for the least and for the greatest cost. With these lemmas, the arguments that
   follow serve for both. *)
From ExactOCMDP Require Export Lasting.

Section Values.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

(* What a finite value implies. Its negation is what "Val is infinite" stands for in the lemmas to come. *)
Definition finite_value c : Prop :=
  if greatest then forall s, legal M s -> finite_time M s c else exists s, legal M s /\ finite_time M s c.

Lemma finite_value_of c B : value_at_most M (costs_at_most M) (goal C) c B -> finite_value c.
Proof.
  unfold finite_value, greatest. destruct (goal C); simpl; [intros (s & ? & ? & _); eauto|intros H s Hs; now apply H].
Qed.

(* Play a at c, and then s. *)
Definition first c a s : strategy := fun history x =>
  match history with
  | [] => if String.eqb (state x) (state c) && (level x =? level c)%Z then [(1, a)] else s [] x
  | _ :: rest => s rest x
  end.

Lemma finite_value_next s c a o : legal M s -> picks M s c a -> In o (outcomes a) ->
  finite_time M s c -> finite_value c -> finite_value (next c o).
Proof.
  intros Hs Hpick Ho Htime. unfold finite_value. destruct greatest.
  - intros Hall s' Hs'. destruct (picks_legal Hs Hpick). assert (Hlegal : legal M (first c a s')).
    { intros [|? rest] x Hx; simpl; [|now apply Hs']. destruct (_ && _) eqn:E; [|now apply Hs'].
      replace x with c by (destruct x, c; simpl in E; reflect; congruence). split; [easy|].
      now intros p b [[= <- <-]|[]]. }
    apply (finite_time_next formed (first c a s') c a o); auto.
    split; [apply Hpick|]. exists 1. simpl. rewrite String.eqb_refl, Z.eqb_refl. now left.
  - exists (after s c a). pose proof (finite_time_next formed). auto using legal_after.
Qed.

(* From a finite value, a strategy of finite time meets finite values only. *)
Lemma finite_value_along s c c' a : may_play M s c c' a -> legal M s -> finite_time M s c -> finite_value c ->
  finite_value c' /\ forall o, In o (outcomes a) -> finite_value (next c' o).
Proof. pose proof (finite_time_next formed) as Hnext. induction 1; eauto 6 using finite_value_next, legal_after. Qed.

(* Where the value is finite, some admitted strategy has a finite time: for the least cost every strategy
   is admitted, and for the greatest we play an action that passes the test wherever there is one. *)
Lemma admitted_strategy (test : configuration -> action -> bool) c : finite_value c ->
  exists s, legal M s /\ finite_time M s c
  /\ forall c' a, may_play M s c c' a -> admitted (test c') c' = true -> test c' a = true.
Proof.
  unfold finite_value, admitted. destruct greatest.
  - set (s history x := match find (test x) (enabled_at x) with Some a => [(1, a)] | None => sigma history x end).
    assert (Hs : legal M s).
    { intros history x Hx. unfold s. destruct find eqn:E; [|now apply sigma_legal].
      apply find_some in E as [?%in_enabled_at _]. split; [easy|]. now intros p b [[= <- <-]|[]]. }
    intros Hall. exists s. repeat (split; [now auto|]).
    intros c' a (_ & history & p & Hp)%may_play_somewhere (b & Hb & ?)%existsb_exists. unfold s in Hp.
    destruct find eqn:E.
    + destruct Hp as [[= _ <-]|[]]. now apply find_some in E.
    + apply (find_none _ _ E) in Hb. congruence.
  - intros (s & Hs & ?). exists s. repeat (split; [easy|]). intros c' a Hplay%(anyone_plays s Hs) Hall.
    exact (each Hall Hplay).
Qed.
End Values.
