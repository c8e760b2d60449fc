(* Known probabilities. *)
From ExactOCMDP Require Import Steps ProbabilitySpecification.

Lemma holds_the_chance M e everywhere goal c L B T v :
  holds M (Question e everywhere) (Claim goal c (Number L) (Number B) T) ->
  (playing M (follow M T) c -> tends_to (so_far M e c (follow M T)) v) -> L <= v <= B.
Proof.
  intros [(play & HL & HB)%own_plays _] [Habove Hbelow]%(fun H => H play).
  exact (conj (limits_in_order _ _ _ HL Hbelow) (limits_in_order _ _ _ Habove HB)).
Qed.

(** * A walk that rises with 2/3 falls from the level 1 to 0 with the probability 1/2 *)

Definition walk := Model [Action 0 "x" "bet" from_1 [3] [3] [Outcome [2] (By 1 "x"); Outcome [1] (By (-1) "x")]]
  (Some 1%Z).
Definition x_at (n : nat) := At "x" (Z.of_nat n).

(* A step keeps the mean of (1/2)^n. It multiplies that of (3/4)^n by 17/18, which bounds what is still to come. *)
Lemma ruin_within s t :
  playing walk s (x_at 1) -> (1 # 2) - power (17 # 18) t <= so_far walk Falls (x_at 1) s t <= 1 # 2.
Proof.
  intros play. set (V k n r := match now r with
    | Playing c => let j := Z.to_nat (level c) in power (1 # 2) j - k * power (3 # 4) j * power (17 # 18) n
    | Fallen => 1 | _ => 0 end).
  assert (Hpower := fun n => power_le_1 (17 # 18) n ltac:(easy)).
  assert (H : forall sign k, sign * k <= 0 ->
    sign * mean_after walk s (x_at 1) (V k O) t <= sign * V k t (begin walk (x_at 1))).
  { intros sign k ?. apply (by_formula play).
    - intros n r. unfold V, goes_on. now destruct (now r).
    - intros n r [q j] a _ E [[<-|[]] [_ [Hj%Z.leb_le _]%andb_prop]%andb_prop]. cbn [level] in Hj. unfold V, after.
      rewrite E.
      cbn -[power Qmult Qplus Qminus Z.add Z.ltb]. rewrite !constant_chance by easy. change (2 / _) with (2 # 3).
      change (1 / _) with (1 # 3).
      destruct (Z.ltb_spec (j + 1) 1); [lia|]. cbn [level].
      replace (Z.to_nat (j + 1)) with (S (S (Z.to_nat (j + -1)))) by lia.
      replace (Z.to_nat j) with (S (Z.to_nat (j + -1))) by lia. specialize (Hpower n).
      destruct (Z.ltb_spec (j + -1) 1); [replace (j + -1)%Z with 0%Z by lia|]; simpl; nra. }
  specialize (Hpower t). unfold so_far, mean_after. split.
  - rewrite <- (mean_at_most_that play (V 1 O) (fun r => indicator (is_success Falls (now r)))).
    + generalize (H (-1) 1 ltac:(easy)). unfold V at 2, mean_after. simpl. lra.
    + intros r _. unfold V. destruct (now r); simpl; try lra.
      generalize (power_le (1 # 2) (3 # 4) (Z.to_nat (level c)) ltac:(easy)). lra.
  - rewrite (mean_at_most_that play _ (V 0 O)).
    + generalize (H 1 0 ltac:(easy)). unfold V at 2, mean_after. simpl. lra.
    + intros r _. unfold V. destruct (now r); simpl; try lra.
      generalize (power_positive (1 # 2) (Z.to_nat (level c)) eq_refl). lra.
Qed.

Theorem ruin_has_the_chance_a_half everywhere goal L B T :
  holds walk (Question Falls everywhere) (Claim goal (x_at 1) (Number L) (Number B) T) -> L <= 1 # 2 <= B.
Proof.
  intros H. apply (holds_the_chance _ _ _ _ _ _ _ _ _ H). intros play. apply (geometrically _ _ 1 (17 # 18)); [easy|].
  intros t.
  generalize (ruin_within _ t play), (power_positive (17 # 18) t eq_refl). lra.
Qed.

(** * One step falls with 1/8, stops at a win with 2/8 and at a loss with 4/8, or else leads to a loop *)

Definition leak := Model [
  Action 0 "x" "leave" from_1 [8] [8]
    [Outcome [1] (By (-1) "x"); Outcome [2] (Stop "win"); Outcome [4] (Stop "loss"); Outcome [1] (By 0 "y")];
  Action 1 "y" "stay" from_1 [1] [1] [Outcome [1] (By 0 "y")]] (Some 1%Z).
Definition its_table := Table 0 1 1 false [Rule "x" 1 0; Rule "y" 1 1].

Theorem each_way_to_end e v :
  In (e, v) [(Falls, 1 # 8); (Stops, 6 # 8); (Stops_at "win", 2 # 8); (Ends, 7 # 8); (Never_ends, 1 # 8)] ->
  holds leak (Question e None) (Claim Given (x_at 1) (Number v) (Number v) its_table)
  /\ forall L B, holds leak (Question e None) (Claim Given (x_at 1) (Number L) (Number B) its_table) -> L <= v <= B.
Proof.
  intros He. destruct (plays_within leak its_table (x_at 1) [x_at 1; At "y" 1] eq_refl).
  set (F r := indicator (is_success e (now r))).
  set (later t := Nat.iter t (step leak (follow leak its_table) (fun _ => false)) F).
  assert (Hstays : forall t h p, In p [Fallen; Stopped "win"; Stopped "loss"; Playing (At "y" 1)] ->
    later t (Run h p) == F (Run h p)).
  { induction t as [|t IH]; intros h p Hp; [easy|].
    change (later (S t)) with (step leak (follow leak its_table) (fun _ => false) (later t)).
    pose proof Hp as [<-|[<-|[<-|[<-|[]]]]]; try now apply IH. cbn -[later Qmult Qplus F]. rewrite IH by easy.
    change (chance _ _ _) with 1. unfold F. simpl. lra. }
  assert (Hv : tends_to (so_far leak e (x_at 1) (follow leak its_table)) v).
  { apply (constant_from 1). intros [|t] ?; [lia|].
    change (step leak (follow leak its_table) (fun _ => false) (later t) (begin leak (x_at 1)) == v).
    cbn -[later Qmult Qplus].
    rewrite !Hstays by (simpl; auto). unfold F.
    now destruct He as [[= <- <-]|[[= <- <-]|[[= <- <-]|[[= <- <-]|[[= <- <-]|[]]]]]]. }
  split; [|intros L B Hholds; now apply (holds_the_chance _ _ _ _ _ _ _ _ _ Hholds)]. split; [|easy].
  now repeat (split; [easy|]).
Qed.
