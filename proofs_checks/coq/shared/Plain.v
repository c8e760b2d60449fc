(* The plain model of docs/certificate.md, in which the checkers work: it has constant chances, only changes the level,
   and ends at a level ≤ 0. Its names are those of the specification, whose own then begin with U, for the user's. *)
From ExactOCMDP Require Export Arithmetic.

Record outcome := Outcome { chance : Q; change : Z; target : string }.
(* `stop` is the chance that the run ends. The action stands for the user's action with the number `origin`. If several
   do so at one level, they share it in proportion to their polynomials `portion`. *)
Record action := Action {
  source : string; origin : Z; portion : list Q; cost : list Q; duration : Q; from : Z; upto : option Z;
  outcomes : list outcome; stop : Q }.
Record model := Model { states : list string; actions : list action }.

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

(* From the height on, a strategy repeats with the period. The first rule for the state that reaches up to the level
   gives the place of an action in the list. *)
Record rule := Rule { rule_state : string; up_to_level : Z; action_number : Z }.
Record table := Table { height : Z; period : Z; rules : list rule }.
Definition wrap (height period j : Z) : Z := if (j <? height)%Z then j else (height + (j - height) mod period)%Z.
Definition choice (M : model) (T : table) (c : configuration) : option action :=
  let j := wrap (height T) (period T) (level c) in
  match find (fun r => String.eqb (rule_state r) (state c) && (j <=? up_to_level r)%Z) (rules T) with
  | Some r => nth_error (actions M) (Z.to_nat (action_number r))
  | None => None
  end.

Record claim := Claim { is_greatest : bool; start : configuration; lower : extended; upper : extended; plays : table }.
