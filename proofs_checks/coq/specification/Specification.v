(* What all questions share. To know what a theorem says, read this file and the one of its question.
   It follows "The model" and "The claim" of docs/certificate.md. Q is the rationals, with the
   equality ==. There are no limits and no measures: all is said of the first t steps, for each t. *)
From Coq Require Export String List QArith.
Export ListNotations.

Definition sum {A} (items : list A) (f : A -> Q) : Q := fold_right (fun x rest => f x + rest) 0 items.
(* A polynomial is the list of its coefficients, the constant first. *)
Definition evaluate (p : list Q) (x : Q) : Q := fold_right (fun k rest => k + x * rest) 0 p.

(** * Models *)

Record outcome := Outcome { chance : Q; change : Z; target : string }.
(* Enabled at the levels from `from` to `upto`, or without end. `stop` is the chance that the run ends.
   Only a long-run average looks at the duration. *)
Record action := Action {
  source : string; name : string; cost : list Q; duration : Q; from : Z; upto : option Z;
  outcomes : list outcome; stop : Q }.
Record model := Model { states : list string; actions : list action }.
Record configuration := At { state : string; level : Z }.

(* A run ends at a level ≤ 0. It never leaves the states of a well-formed model. *)
Definition running (M : model) (c : configuration) : bool :=
  existsb (String.eqb (state c)) (states M) && (1 <=? level c)%Z.
Definition enabled (c : configuration) (a : action) : bool :=
  String.eqb (source a) (state c) && (from a <=? level c)%Z
  && match upto a with Some last => (level c <=? last)%Z | None => true end.
Definition next (c : configuration) (o : outcome) := At (target o) (level c + change o).
Definition price (c : configuration) (a : action) : Q := evaluate (cost a) (inject_Z (level c)).
(* E[f] after the action. A stop counts as 0. *)
Definition mean (c : configuration) (a : action) (f : configuration -> Q) : Q :=
  sum (outcomes a) (fun o => chance o * f (next c o)).

Definition well_formed (M : model) : Prop := forall a, In a (actions M) ->
  (forall o, In o (outcomes a) -> 0 < chance o /\ In (target o) (states M))
  /\ 0 <= stop a /\ stop a + sum (outcomes a) chance == 1.

(** * Strategies *)

(* From the whole history, oldest step first, and the present configuration to a lottery over actions. *)
Definition strategy := list (configuration * action) -> configuration -> list (Q * action).
Definition legal (M : model) (s : strategy) : Prop := forall history c, running M c = true ->
  sum (s history c) fst == 1
  /\ forall p a, In (p, a) (s history c) -> 0 < p /\ In a (actions M) /\ enabled c a = true.
(* How s goes on once it has played a at c. *)
Definition after (s : strategy) c a : strategy := fun history => s ((c, a) :: history).

(* A certificate's strategy. From the height on, it repeats with the period. The first rule for the
   state that reaches up to the level gives the number of an action, counted from 0. *)
Record rule := Rule { rule_state : string; up_to_level : Z; action_number : Z }.
Record table := Table { height : Z; period : Z; rules : list rule }.
Definition wrap (height period j : Z) : Z := if (j <? height)%Z then j else (height + (j - height) mod period)%Z.
Definition choice (M : model) (T : table) (c : configuration) : option action :=
  let j := wrap (height T) (period T) (level c) in
  match find (fun r => String.eqb (rule_state r) (state c) && (j <=? up_to_level r)%Z) (rules T) with
  | Some r => nth_error (actions M) (Z.to_nat (action_number r))
  | None => None
  end.
Definition follow (M : model) (T : table) : strategy :=
  fun _ c => match choice M T c with Some a => [(1, a)] | None => [] end.

(** * Expectations *)

(* The expected sum of the rewards of the first t steps from c. *)
Fixpoint expected (M : model) (reward : configuration -> action -> Q) (t : nat) (s : strategy) c : Q :=
  match t with
  | O => 0
  | S t' => if running M c
            then sum (s [] c) (fun '(p, a) => p * (reward c a + mean c a (expected M reward t' (after s c a))))
            else 0
  end.
Definition eventually (P : nat -> Prop) : Prop := exists first, forall t, (first <= t)%nat -> P t.

(** * Claims *)

Inductive objective := Least | Greatest.
Inductive extended := Number (x : Q) | Infinity.
Record claim := Claim { goal : objective; start : configuration; lower : extended; upper : extended; plays : table }.
Definition makes_sense (M : model) (C : claim) : Prop :=
  well_formed M /\ In (state (start C)) (states M) /\ legal M (follow M (plays C)).

(* A quantity is known by the rationals that it is at most. *)
Definition between (at_most : Q -> Prop) (lower upper : extended) : Prop :=
  (forall B, at_most B -> match lower with Number L => L <= B | Infinity => False end)
  /\ match upper with Number U => at_most U | Infinity => True end.
Inductive precision := Absolute (epsilon : Q) | Relative (epsilon : Q).
Definition gap (e : precision) (L : Q) : Q := match e with Absolute x => x | Relative x => x * L end.

(* For a cost and for a probability. `at_most s c B` says that under s, from c, the quantity is at most B. *)
Section Value.
Variables (M : model) (at_most : strategy -> configuration -> Q -> Prop).

Definition value_at_most (goal : objective) c (B : Q) : Prop :=
  match goal with
  | Least => exists s, legal M s /\ at_most s c B
  | Greatest => forall s, legal M s -> at_most s c B
  end.
(* The value lies between the ends. If the upper one is finite, so does the quantity under the claim's strategy. *)
Definition brackets (C : claim) c (lower upper : extended) : Prop :=
  between (value_at_most (goal C) c) lower upper
  /\ (upper <> Infinity -> between (at_most (follow M (plays C)) c) lower upper).
Definition solves (C : claim) (everywhere : option precision) : Prop :=
  makes_sense M C /\ brackets C (start C) (lower C) (upper C)
  /\ forall e c, everywhere = Some e -> running M c = true ->
       brackets C c Infinity Infinity \/ exists L, brackets C c (Number L) (Number (L + gap e L)).
End Value.
