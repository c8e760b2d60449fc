(* What a claim means. To know what the theorem says, this file is all that needs reading.
   It follows "The model" and "The claim" of docs/certificate.md. Q is the rationals, with the
   equality ==. There are no limits: "the sum is at most B" is said of each partial sum. *)
From Coq Require Export String List QArith.
Export ListNotations.

Definition sum {A} (items : list A) (f : A -> Q) : Q := fold_right (fun x rest => f x + rest) 0 items.
(* A polynomial is the list of its coefficients, the constant first. *)
Definition evaluate (p : list Q) (x : Q) : Q := fold_right (fun k rest => k + x * rest) 0 p.

(** * Models *)

Record outcome := Outcome { chance : Q; change : Z; target : string }.
(* Enabled at the levels from `from` to `upto`, or without end. `stop` is the chance that the run ends. *)
Record action := Action {
  source : string; name : string; cost : list Q; from : Z; upto : option Z; outcomes : list outcome; stop : Q }.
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
  /\ 0 <= stop a /\ stop a + sum (outcomes a) chance == 1
  /\ (forall c, enabled c a = true -> 0 <= price c a).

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

(** * Expected cost *)

(* The expected sum of the rewards of the first t steps from c. *)
Fixpoint expected (M : model) (reward : configuration -> action -> Q) (t : nat) (s : strategy) c : Q :=
  match t with
  | O => 0
  | S t' => if running M c
            then sum (s [] c) (fun '(p, a) => p * (reward c a + mean c a (expected M reward t' (after s c a))))
            else 0
  end.
Definition finite_time M s c : Prop := exists T, forall t, expected M (fun _ _ => 1) t s c <= T.
(* A strategy of infinite expected time costs more than any B. *)
Definition costs_at_most M s c (B : Q) : Prop := finite_time M s c /\ forall t, expected M price t s c <= B.

Inductive objective := Least | Greatest.
Definition value_at_most M (goal : objective) c (B : Q) : Prop :=
  match goal with
  | Least => exists s, legal M s /\ costs_at_most M s c B
  | Greatest => forall s, legal M s -> costs_at_most M s c B
  end.

(** * The claim *)

Inductive extended := Number (x : Q) | Infinity.
(* A quantity is known by the rationals that it is at most. *)
Definition between (at_most : Q -> Prop) (lower upper : extended) : Prop :=
  (forall B, at_most B -> match lower with Number L => L <= B | Infinity => False end)
  /\ match upper with Number U => at_most U | Infinity => True end.
(* The value lies between the ends. If the upper one is finite, so does the cost of s. *)
Definition brackets M goal s c (lower upper : extended) : Prop :=
  between (value_at_most M goal c) lower upper
  /\ (upper <> Infinity -> between (costs_at_most M s c) lower upper).

Inductive precision := Absolute (epsilon : Q) | Relative (epsilon : Q).
Definition gap (e : precision) (L : Q) : Q := match e with Absolute x => x | Relative x => x * L end.
Record claim := Claim {
  goal : objective; needs_finite_time : bool; start : configuration; lower : extended; upper : extended;
  everywhere : option precision; plays : table }.

Definition holds (M : model) (C : claim) : Prop :=
  let s := follow M (plays C) in
  well_formed M /\ In (state (start C)) (states M) /\ legal M s
  /\ brackets M (goal C) s (start C) (lower C) (upper C)
  /\ (forall e c, everywhere C = Some e -> running M c = true ->
        brackets M (goal C) s c Infinity Infinity
        \/ exists L, brackets M (goal C) s c (Number L) (Number (L + gap e L)))
  (* Unless the claim says otherwise, a finite time is no extra demand in `costs_at_most`. *)
  /\ (needs_finite_time C = false ->
        forall s' c B, legal M s' -> (forall t, expected M price t s' c <= B) -> finite_time M s' c).
