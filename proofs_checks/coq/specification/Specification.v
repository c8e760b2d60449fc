(* What all questions share. To know what a theorem says, read this file and the one of its question.
   Q is the rationals, with the equality ==. All is said of the first t steps of a run, which are finitely many. *)
From Coq Require Export String List QArith Qabs Qround.
Export ListNotations.

Definition sum {A} (items : list A) (f : A -> Q) : Q := fold_right (fun x rest => f x + rest) 0 items.
(* A polynomial is the list of its coefficients, the constant first. *)
Definition evaluate (p : list Q) (x : Q) : Q := fold_right (fun k rest => k + x * rest) 0 p.
Definition indicator (b : bool) : Q := if b then 1 else 0.
(* From some t on. The double negation stands in for the excluded middle, which Coq has only as an axiom. *)
Definition eventually (P : nat -> Prop) : Prop := ~ ~ exists first, forall t, (first <= t)%nat -> P t.
Definition large (P : Q -> Prop) : Prop := exists least, forall x, least <= x -> P x.
Definition tends_above (u : nat -> Q) (L : Q) := forall delta, 0 < delta -> eventually (fun t => L - delta <= u t).
Definition tends_below (u : nat -> Q) (U : Q) := forall delta, 0 < delta -> eventually (fun t => u t <= U + delta).
Definition bounded (u : nat -> Q) : Prop := exists B, forall t, u t <= B.

(** * Models *)

(* The level is the value of the counter. None leaves that side of a span open. *)
Record configuration := At { state : string; level : Z }.
Record span := Span { from : option Z; upto : option Z }.
Inductive effect := By (change : Z) (target : string) | To (value : Z) (target : string) | Stop (name : string).
Record outcome := Outcome { weight : list Q; leads : effect }.
Record action := Action {
  number : Z; source : string; name : string; levels : span; cost : list Q; time : list Q; outcomes : list outcome }.
Record model := Model { actions : list action; ends_below : option Z }.

Definition within (range : span) (c : configuration) : bool :=
  match from range with Some j => (j <=? level c)%Z | None => true end
  && match upto range with Some j => (level c <=? j)%Z | None => true end.
Definition enabled c a : bool := String.eqb (source a) (state c) && within (levels a) c.
Definition offered M c a : Prop := In a (actions M) /\ enabled c a = true.

(* An action's numbers are its polynomials in the level, each divided by the sum of its weights. *)
Definition at_level c (p : list Q) : Q := evaluate p (inject_Z (level c)).
Definition whole c a : Q := sum (outcomes a) (fun o => at_level c (weight o)).
Definition chance c a o : Q := at_level c (weight o) / whole c a.
Definition price c a : Q := at_level c (cost a) / whole c a.
Definition duration c a : Q := at_level c (time a) / whole c a.

Inductive position := Playing (c : configuration) | Fallen | Stopped (name : string).
Definition arrive M c : position :=
  match ends_below M with Some j => if (level c <? j)%Z then Fallen else Playing c | None => Playing c end.
Definition landing M c o : position :=
  match leads o with By d q => arrive M (At q (level c + d)) | To j q => arrive M (At q j) | Stop e => Stopped e end.

Inductive reachable M (first : configuration) : configuration -> Prop :=
| in_no_step : arrive M first = Playing first -> reachable M first first
| in_one_more c a o next : reachable M first c -> offered M c a -> In o (outcomes a) -> 0 < chance c a o ->
    landing M c o = Playing next -> reachable M first next.
(* Wherever a run can get, there is an action, and the chances are probabilities. *)
Definition playable M first : Prop := forall c, reachable M first c -> (exists a, offered M c a)
  /\ forall a, offered M c a -> ~ whole c a == 0 /\ forall o, In o (outcomes a) -> 0 <= chance c a o.

(** * Strategies and their runs *)

(* The latest step comes first. A strategy maps the history and the present configuration to a lottery. *)
Definition history := list (configuration * action).
Definition strategy := history -> configuration -> list (Q * action).
Definition legal M first (s : strategy) : Prop := forall earlier c, reachable M first c ->
  sum (s earlier c) fst == 1 /\ forall p a, In (p, a) (s earlier c) -> 0 < p /\ offered M c a.

(* A table repeats upwards from the height, and downwards from the bottom. The first rule for the state that reaches up
   to the level gives the number of an action. A table that switches stays at its height once the run has been there. *)
Record rule := Rule { rule_state : string; up_to_level : Z; action_number : Z }.
Record table := Table { bottom : Z; height : Z; period : Z; switches : bool; rules : list rule }.
Definition has_switched T (earlier : history) := switches T && existsb (fun x => height T <=? level (fst x))%Z earlier.
Definition row T (j : Z) : Z :=
  if (height T <=? j)%Z then (height T + (j - height T) mod period T)%Z
  else if (j <=? bottom T)%Z then (bottom T - (bottom T - j) mod period T)%Z else j.
Definition choice M T (switched : bool) c : option action :=
  let j := if switched then height T else row T (level c) in
  match find (fun r => String.eqb (rule_state r) (state c) && (j <=? up_to_level r)%Z) (rules T) with
  | Some r => find (fun a => number a =? action_number r)%Z (actions M)
  | None => None
  end.
Definition follow M T : strategy :=
  fun earlier c => match choice M T (has_switched T earlier) c with Some a => [(1, a)] | None => [] end.

(* The mean of F one step later, and then t steps after the start. A run that has ended, or halts, stays as it is. *)
Record run := Run { past : history; now : position }.
Definition step M (s : strategy) (halts : run -> bool) (F : run -> Q) (r : run) : Q :=
  match now r, halts r with
  | Playing c, false => sum (s (past r) c) (fun '(p, a) =>
      p * sum (outcomes a) (fun o => chance c a o * F (Run ((c, a) :: past r) (landing M c o))))
  | _, _ => F r
  end.
Definition mean_until halts M s first F (t : nat) : Q := Nat.iter t (step M s halts) F (Run [] (arrive M first)).
Definition mean_after := mean_until (fun _ => false).
Definition goes_on (r : run) : bool := match now r with Playing _ => true | _ => false end.

(** * What a run costs *)

(* By how much a step discounts all later ones, and its own discounted time. Under a factor the times are integers.
   Under a rate they are exponential, and the cost accrues evenly. *)
Inductive discount := Undiscounted | Factor (beta : Q) | Rate (rho : Q).
Definition kept d c a : Q :=
  match d with Undiscounted => 1 | Factor x => x ^ Qfloor (duration c a) | Rate x => / (1 + x * duration c a) end.
Definition lasting d c a : Q :=
  match d with Factor x => (1 - kept d c a) / (1 - x) | _ => kept d c a * duration c a end.
Fixpoint worth d (h : history) : Q := match h with [] => 1 | (c, a) :: earlier => worth d earlier * kept d c a end.
Fixpoint accrued d (g : configuration -> action -> Q) (h : history) : Q :=
  match h with [] => 0 | (c, a) :: earlier => accrued d g earlier + worth d earlier * g c a end.

(* A measure is a list of terms, and takes the place of the cost. A term is value / over, for each step or each
   unit of time in which one of its actions is played within its span. *)
Record term := Term { of_actions : list Z; counts_at : span; value : list Q; over : list Q; each_step : bool }.
Definition applies c a (x : term) : bool := existsb (Z.eqb (number a)) (of_actions x) && within (counts_at x) c.
Definition charge d (measure : option (list term)) c a : Q :=
  match measure, d with
  | Some terms, _ => sum (filter (applies c a) terms)
      (fun x => at_level c (value x) / at_level c (over x) * if each_step x then 1 else lasting d c a)
  | None, Rate _ => kept d c a * price c a
  | None, _ => price c a
  end.

(** * Claims *)

Inductive objective := Least | Greatest | Given.
Inductive extended := Number (x : Q) | Infinity.
Record claim := Claim { goal : objective; start : configuration; lower : extended; upper : extended; plays : table }.

(* No strategy does better than one end, and the claim's own does no worse than the other. *)
Definition optimum M (C : claim) c (at_least at_most : strategy -> Prop) : Prop :=
  let own := follow M (plays C) in playable M c /\ legal M c own /\
  match goal C with
  | Least => (forall s, legal M c s -> at_least s) /\ at_most own
  | Greatest => (forall s, legal M c s -> at_most s) /\ at_least own
  | Given => at_least own /\ at_most own
  end.

(* For a cost or a probability: the claim at its start and, with a precision, at all other configurations. *)
Inductive precision := Absolute (epsilon : Q) | Relative (epsilon : Q).
Definition gap (e : precision) (L : Q) : Q := match e with Absolute x => x | Relative x => x * L end.
Definition solves M C (brackets : configuration -> extended -> extended -> Prop) (everywhere : option precision) :=
  brackets (start C) (lower C) (upper C)
  /\ forall e c, everywhere = Some e -> arrive M c = Playing c -> playable M c ->
       brackets c Infinity Infinity \/ exists L, brackets c (Number L) (Number (L + gap e L)).
