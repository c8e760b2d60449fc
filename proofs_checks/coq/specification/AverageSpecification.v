(* What a claim about the long-run average means. It follows "Long-run averages" of docs/certificate.md. *)
From ExactOCMDP Require Export Specification.

Record question := Question { among_stable : bool; moment : nat; wherever_reachable : bool }.

(* The expected cost and the expected time of the first t steps. *)
Definition total_cost M t s c : Q := expected M price t s c.
Definition total_time M t s c : Q := expected M (fun _ a => duration a) t s c.
(* The mean of f at the configuration after t steps, where a run that has ended counts as 0. *)
Definition mean_at M (f : configuration -> Q) t s c : Q :=
  expected M (fun c _ => f c) (S t) s c - expected M (fun c _ => f c) t s c.

Definition averages_at_least M s c (L : Q) : Prop :=
  forall delta, 0 < delta -> eventually (fun t => (L - delta) * total_time M t s c <= total_cost M t s c).
Definition averages_at_most M s c (U : Q) : Prop :=
  forall delta, 0 < delta -> eventually (fun t => total_cost M t s c <= (U + delta) * total_time M t s c).
(* E[level^k after t steps] / t tends to 0. *)
Definition stable M (k : nat) s c : Prop := forall delta, 0 < delta ->
  eventually (fun t => mean_at M (fun c => inject_Z (level c) ^ Z.of_nat k) t s c <= delta * inject_Z (Z.of_nat t)).
Definition never_ends M s c : Prop := forall t, mean_at M (fun _ => 1) t s c == 1.
Definition time_passes M s c : Prop := forall T, eventually (fun t => T <= total_time M t s c).

(* No stable strategy does better than one end, and the claim's strategy does no worse than the other. *)
Definition holds_from M (asked : question) (C : claim) (L U : Q) c : Prop :=
  let own := follow M (plays C) in
  (forall s, legal M s ->
     never_ends M s c
     /\ (among_stable asked = false -> stable M (moment asked) s c)
     /\ (stable M (moment asked) s c ->
           match goal C with Least => averages_at_least M s c L | Greatest => averages_at_most M s c U end))
  /\ stable M (moment asked) own c /\ time_passes M own c
  /\ match goal C with Least => averages_at_most M own c U | Greatest => averages_at_least M own c L end.

Inductive reachable (M : model) (first : configuration) : configuration -> Prop :=
| in_no_step : reachable M first first
| in_one_more c a o :
    reachable M first c -> In a (actions M) -> enabled c a = true -> In o (outcomes a) -> reachable M first (next c o).

Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  makes_sense M C /\ (forall a, In a (actions M) -> 0 <= duration a)
  /\ exists L U, lower C = Number L /\ upper C = Number U /\ holds_from M asked C L U (start C)
     /\ (wherever_reachable asked = true -> forall c, reachable M (start C) c -> holds_from M asked C L U c).
