(* What a claim about the long-run cost per unit of time means. *)
From Coq Require Export Qminmax.
From ExactOCMDP Require Export Specification.

(* The long run is that of t steps or, `by_time`, that until the time T. *)
Record question := Question {
  measure : option (list term); by_time : bool; among_stable : bool; moment : nat; wherever_reachable : bool }.

Section Average.
Variables (M : model) (asked : question) (c : configuration) (s : strategy).

Definition so_far g (r : run) : Q := accrued Undiscounted g (past r).
Definition fee := charge Undiscounted (measure asked).
Definition paid := so_far fee.
Definition clock := so_far duration.
Definition is_late (T : Q) (r : run) : bool := Qle_bool T (clock r).
Definition until (T : Q) : (run -> Q) -> nat -> Q := mean_until (is_late T) M s c.

(* With the sign 1, the average is at least x. With -1, it is at most x. *)
Definition averages (sign x : Q) : Prop := forall delta, 0 < delta ->
  if by_time asked
  then large (fun T => tends_above (until T (fun r => sign * paid r)) ((sign * x - delta) * T))
  else eventually (fun t => (sign * x - delta) * mean_after M s c clock t <= sign * mean_after M s c paid t).

(* |level|^moment: at present, and at its highest so far. *)
Definition size_of (x : configuration) : Q := Qabs (inject_Z (level x)) ^ Z.of_nat (moment asked).
Definition size (r : run) : Q := match now r with Playing x => size_of x | _ => 0 end.
Definition peak (r : run) : Q := fold_right (fun x => Qmax (size_of (fst x))) (size r) (past r).
(* Almost every run gets to each time T, and its cost until then converges absolutely. *)
Definition time_passes : Prop := forall T,
  tends_below (until T (fun r => indicator (negb (is_late T r)))) 0
  /\ bounded (until T (so_far (fun x a => Qabs (fee x a)))).
Definition stable : Prop :=
  if by_time asked
  then time_passes /\ forall delta, 0 < delta -> large (fun T => forall t, until T peak t <= delta * T)
  else forall delta, 0 < delta -> eventually (fun t => mean_after M s c size t <= delta * inject_Z (Z.of_nat t)).
Definition never_ends : Prop := forall t, mean_after M s c (fun r => indicator (goes_on r)) t == 1.

(* The claim's own strategy is stable. Another is stable too or, `among_stable`, counts only if it is. *)
Definition bound (is_own : bool) (sign x : Q) : Prop :=
  never_ends /\ (is_own = true \/ among_stable asked = false -> stable) /\ (stable -> averages sign x).
End Average.

Definition holds_from M asked C (L U : Q) c : Prop :=
  let is_greatest := match goal C with Greatest => true | _ => false end in
  optimum M C c (fun s => bound M asked c s is_greatest 1 L) (fun s => bound M asked c s (negb is_greatest) (-1) U).

Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  exists L U, lower C = Number L /\ upper C = Number U /\ holds_from M asked C L U (start C)
  /\ (wherever_reachable asked = true -> forall c, reachable M (start C) c -> holds_from M asked C L U c).
