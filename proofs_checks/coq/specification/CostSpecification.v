(* What a claim about the cost until the end means. Costs may be negative. *)
From ExactOCMDP Require Export Specification.

(* How a strategy counts if its expected number of steps is infinite: by its sum of costs, as infinitely
   costly, or not at all. The last two differ only for the greatest cost. *)
Inductive treatment := By_its_sum | As_infinite | Left_out.
(* If there is a list of `candidates`, it has the actions that are not ruled out, by their numbers and a span. *)
Record question := Question {
  discounted : discount; measure : option (list term); endless : treatment; everywhere : option precision;
  candidates : option (list (list Z * span)) }.

Section Cost.
Variables (M : model) (asked : question) (C : claim) (c : configuration).

(* The expected discounted sum of g over the first t steps. *)
Definition expected g s : nat -> Q := mean_after M s c (fun r => accrued (discounted asked) g (past r)).
Definition total (sign : Q) s (t : nat) : Q := sign * expected (charge (discounted asked) (measure asked)) s t.
Definition finite_time s : Prop := bounded (expected (fun _ _ => 1) s).
Definition finite_cost s : Prop := match endless asked with By_its_sum => bounded (total 1 s) | _ => finite_time s end.

Definition at_least sign (lower : extended) s : Prop :=
  finite_cost s -> match lower with Number L => tends_above (total sign s) L | Infinity => False end.
Definition at_most sign (upper : extended) s : Prop :=
  match upper with Number U => finite_time s /\ tends_below (total sign s) U | Infinity => True end.
Definition minus (x : extended) : extended := match x with Number y => Number (- y) | Infinity => Infinity end.

(* The end that speaks of all strategies does so of the `rivals`. *)
Definition brackets (rivals : strategy -> Prop) (lower upper : extended) : Prop :=
  match goal C, endless asked with
  (* The greatest cost is minus the least of the negated costs. *)
  | Greatest, Left_out =>
    optimum M C c (at_most (-1) (minus lower)) (fun s => rivals s -> at_least (-1) (minus upper) s)
  (* If any strategy has an infinite cost, the greatest cost is above every lower end. *)
  | Greatest, _ => optimum M C c (fun own => (forall s, legal M c s -> finite_cost s) -> at_least 1 lower own)
                                 (fun s => rivals s -> at_most 1 upper s)
  | _, _ => optimum M C c (fun s => rivals s -> at_least 1 lower s) (at_most 1 upper)
  end.
(* Each strategy that begins with a does worse than the claim's own, by a fixed margin: the two ends cross. *)
Definition is_worse a : Prop :=
  exists L U, U < L /\ brackets (fun s => s [] c = [(1, a)]) (Number L) (Number U).
End Cost.

Definition is_candidate (listed : list (list Z * span)) c a : bool :=
  existsb (fun entry => existsb (Z.eqb (number a)) (fst entry) && within (snd entry) c) listed.
Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  solves M C (fun c => brackets M asked C c (fun _ => True)) (everywhere asked)
  /\ forall listed c a, candidates asked = Some listed -> arrive M c = Playing c -> playable M c -> offered M c a ->
       is_candidate listed c a = false -> is_worse M asked C c a.
