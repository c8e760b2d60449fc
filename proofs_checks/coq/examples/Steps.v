(* The specification is not empty: it gives tiny models their known values, and a false claim is false. The files of
   this folder show that from the definitions. They use no checker, and of the lemmas only those on sums and means. *)
From ExactOCMDP Require Export Runs Geometric Specification.
Open Scope string_scope.
Open Scope Q_scope.

Definition anywhere := Span None None.
Definition only (j : Z) := Span (Some j) (Some j).
Definition from_1 := Span (Some 1%Z) None.
(* The table that plays one action in the state x. *)
Definition always (n : Z) := Table 0 1 1 false [Rule "x" 1 n].

Lemma constant_chance c a k e : forallb (fun o => length (weight o) =? 1)%nat (outcomes a) = true ->
  chance c a (Outcome [k] e) == k / sum (outcomes a) (fun o => hd 0 (weight o)).
Proof.
  intros H. apply Qdiv_comp; [unfold at_level; simpl; lra|]. apply sum_eq. intros o Ho%(each H). unfold at_level.
  destruct (weight o) as [|? []]; simpl; easy || lra.
Qed.

Lemma limits_in_order u L B : tends_above u L -> tends_below u B -> L <= B.
Proof.
  intros HL HB. apply up_to_any_error. intros delta ?. assert (Hhalf : 0 < (1 # 2) * delta) by lra.
  apply (in_the_end _ _ (eventually_and (HL _ Hhalf) (HB _ Hhalf))). intros. lra.
Qed.

Definition tends_to u v : Prop := tends_above u v /\ tends_below u v.

Lemma geometrically u v k r : 0 < r < 1 -> (forall t, v - k * power r t <= u t <= v + k * power r t) -> tends_to u v.
Proof.
  intros Hr Hu. split; intros delta Hdelta;
    apply (eventually_weaken (eventually_large (power_vanishes r k delta Hr Hdelta)));
    intros t Hsmall; specialize (Hsmall t (Qle_refl _)); specialize (Hu t); lra.
Qed.

(** * Any strategy *)

(* The mean after t steps is at most V t, if each step keeps to V. With the sign -1 it is at least that. *)
Lemma by_formula {M s first} (play : playing M s first) sign (V : nat -> run -> Q) :
  (forall n r, goes_on r = false -> sign * V n r <= sign * V (S n) r) ->
  (forall n r c a, reachable M first c -> now r = Playing c -> offered M c a ->
  sign * after M r c a (V n) <= sign * V (S n) r) ->
  forall t, sign * mean_after M s first (V O) t <= sign * V t (begin M first).
Proof.
  intros Hended Hstep t. unfold mean_after. rewrite <- (Nat.add_0_r t) at 2. generalize O at 1 2.
  induction t as [|t IH]; intros n; [easy|].
  rewrite Nat.add_succ_comm, <- IH. enough (H : mean_until (fun _ => false) M s first (fun r => - sign * V (S n) r) t
    <= mean_until (fun _ => false) M s first (fun r => - sign * V n r) (S t)) by (rewrite !mean_scaled in H; lra).
  apply (mean_next_at_least play); [intros r _ [E%(Hended n)|[=]]; lra|]. intros r c a Hr Hpick _.
  destruct (picked play Hr Hpick) as (Hc & Ha & _). specialize (Hstep n r c a Hc (proj1 Hpick) Ha).
  rewrite (after_linear M r c a _ (V n) (V n) (- sign - 1)) by (intros; lra). lra.
Qed.

Lemma reachable_keeps M first (I : configuration -> Prop) : I first ->
  (forall c a o c', I c -> offered M c a -> In o (outcomes a) -> landing M c o = Playing c' -> I c') ->
  forall c, reachable M first c -> I c.
Proof. intros ? ? c. induction 1; eauto. Qed.

Lemma own_plays {M C c at_least at_most} : optimum M C c at_least at_most ->
  playing M (follow M (plays C)) c /\ at_least (follow M (plays C)) /\ at_most (follow M (plays C)).
Proof. intros (? & ? & H). split; [now split|]. destruct (goal C); intuition. Qed.

(** * One strategy, whose runs meet only a few configurations *)

Definition is_among (places : list configuration) (p : position) : bool :=
  match p with
  | Playing c => existsb (fun x => String.eqb (state x) (state c) && (level x =? level c)%Z) places
  | _ => true
  end.
Definition keeps_to M T places : bool := forallb (fun c =>
  forallb (fun switched => match choice M T switched c with Some a => enabled c a | None => false end) [false;
  switches T]
  && forallb (fun a => negb (whole c a =? 0)
                       && forallb (fun o => (0 <=? chance c a o) && is_among places (landing M c o)) (outcomes a))
             (filter (enabled c) (actions M))) places.

Lemma plays_within M T first places : is_among places (arrive M first) && keeps_to M T places = true ->
  playing M (follow M T) first.
Proof.
  intros [Hfirst Hall]%andb_prop. assert (Hin : forall c, is_among places (Playing c) = true -> In c places)
    by (intros [] ([] & ? & ?)%existsb_exists; simpl in *; reflect; congruence).
  assert (Hactions : forall c a, In c places -> offered M c a -> ~ whole c a == 0 /\ forall o, In o (outcomes a) ->
    0 <= chance c a o /\ is_among places (landing M c o) = true).
  { intros c a [_ H]%(each Hall)%andb_prop [?%negb_true_iff%Qeq_bool_neq Ho]%filter_In%(each H)%andb_prop.
    split; [easy|].
    intros o ?%(each Ho). now reflect. }
  assert (Hplaces : forall c, reachable M first c -> In c places).
  { induction 1 as [E|c a o c' _ IH Ha Ho _ E]; apply Hin; rewrite <- E; [easy|now apply (Hactions c a)]. }
  assert (Hown : forall earlier c, In c places -> exists a, choice M T (has_switched T earlier) c = Some a
    /\ offered M c a).
  { intros earlier c [H _]%(each Hall)%andb_prop. assert (Hmode : In (has_switched T earlier) [false; switches T])
      by (unfold has_switched; destruct switches, existsb; simpl; auto).
    apply (each H) in Hmode. destruct (choice M T _ c) as [a|] eqn:E; [|easy]. exists a. repeat split; try easy.
    unfold choice in E.
    destruct find; [now apply find_some in E|easy]. }
  split.
  - intros c Hc%Hplaces. destruct (Hown [] c Hc) as (a & _ & ?). split; [eauto|]. intros b [? Ho]%(Hactions c b Hc).
    split; [easy|apply Ho].
  - intros earlier c (a & E & ?)%Hplaces%(Hown earlier). unfold follow. rewrite E. split; [easy|].
    now intros p b [[= <- <-]|[]].
Qed.

Fixpoint ends_within M (s : strategy) (n : nat) (r : run) : bool :=
  match now r, n with
  | Playing c, S fewer =>
    forallb (fun '(_, a) => forallb (fun o => ends_within M s fewer (child M r c a o)) (outcomes a)) (s (past r) c)
  | Playing _, O => false
  | _, _ => true
  end.

(* Once all runs have ended, a mean stays as it is. *)
Lemma in_a_few_steps M s first n F : ends_within M s n (begin M first) = true ->
  forall t, (n <= t)%nat -> mean_after M s first F t == mean_after M s first F n.
Proof.
  unfold mean_after, mean_until. fold (begin M first). generalize (begin M first).
  assert (Hended : forall t r, goes_on r = false -> Nat.iter t (step M s (fun _ => false)) F r = F r).
  { unfold goes_on. induction t; intros r E; simpl; [easy|]. unfold step at 1.
    destruct (now r) eqn:E'; try easy; apply IHt; now rewrite E'. }
  induction n as [|n IH]; intros r H t Ht; simpl in H; destruct (now r) eqn:E; try easy;
    try (rewrite !Hended; unfold goes_on; now rewrite ?E).
  destruct t; [lia|]. simpl. unfold step at 1 3. rewrite E. apply sum_eq. intros [p a] Ha%(each H).
  apply Qmult_comp, sum_eq; [easy|].
  intros o Ho%(each Ha). apply Qmult_comp, IH; easy || lia.
Qed.

Lemma constant_from n u v : (forall t, (n <= t)%nat -> u t == v) -> tends_to u v /\ bounded u.
Proof.
  intros H. split; [split; intros delta ?; apply (from_step n); intros t ->%H; lra|].
  destruct (pick v (large_each (seq 0 n) _ (fun t _ => large_above (u t)))) as (B & ? & HB). exists B. intros t.
  destruct (le_lt_dec n t) as [->%H|?]; [easy|]. apply HB, in_seq. lia.
Qed.
