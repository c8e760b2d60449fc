(* A known average: with arrivals at the rate 1 and service at the rate 3, a queue holds 1/2 a job on average. *)
From ExactOCMDP Require Import AverageSpecification Steps.
Local Open Scope string_scope.
Local Open Scope Q_scope.

(* The level is the number of jobs plus 1. A step takes the time 1/4, and costs that for each job. *)
Definition idle := Action "x" "idle" [0] (1 # 4) 1 (Some 1%Z) [Outcome (1 # 4) 1 "x"; Outcome (3 # 4) 0 "x"] 0.
Definition serve :=
  Action "x" "serve" [-1 # 4; 1 # 4] (1 # 4) 2 None [Outcome (1 # 4) 1 "x"; Outcome (3 # 4) (-1) "x"] 0.
Definition queue := Model ["x"] [idle; serve].

(* The sum over t steps from n jobs lies between two formulas, if these pass for one step. *)
Lemma by_steps r (low high : nat -> nat -> Q) : (forall n, low O n <= 0 <= high O n) ->
  (forall t x y, low t 1%nat <= x <= high t 1%nat -> low t O <= y <= high t O ->
     low (S t) O <= r (x_at 1) idle + ((1 # 4) * x + ((3 # 4) * y + 0)) <= high (S t) O) ->
  (forall t n x y, low t (S (S n)) <= x <= high t (S (S n)) -> low t n <= y <= high t n ->
     low (S t) (S n) <= r (x_at (S (S n))) serve + ((1 # 4) * x + ((3 # 4) * y + 0)) <= high (S t) (S n)) ->
  forall t n s, legal queue s -> low t n <= expected queue r t s (x_at (S n)) <= high t n.
Proof.
  intros Hfirst Hidle Hserve. induction t as [|t IH]; intros n s Hs; [apply Hfirst|].
  apply one_step; [easy|apply x_runs|]. intros a s' [<-|[<-|[]]] Henabled Hs'; destruct n as [|n]; try easy.
  - apply Hidle; [apply (IH 1%nat)|apply (IH O)]; easy.
  - apply andb_prop in Henabled as [_ ?%Z.leb_le]. cbn [x_at level] in *. lia.
  - unfold mean. cbn [outcomes serve sum fold_right chance]. rewrite up_from, down_from. auto.
Qed.

Lemma time_of t s : legal queue s -> total_time queue t s (x_at 1) == (1 # 4) * count t.
Proof.
  intros Hs. enough ((1 # 4) * count t <= total_time queue t s (x_at 1) <= (1 # 4) * count t) by lra.
  apply (by_steps _ (fun t _ => (1 # 4) * count t) (fun t _ => (1 # 4) * count t)); try easy; intros;
    rewrite count_S; simpl; lra.
Qed.

(* From n jobs the cost is t/8 + n(n + 1)/4, less the mean of that last term after t steps. That mean stays bounded,
   since a step takes 2^n to 7/8 of it on average, plus at most 3/8. *)
Lemma cost_of t s : legal queue s -> (1 # 8) * count t - 2 <= total_cost queue t s (x_at 1) <= (1 # 8) * count t.
Proof.
  intros Hs. set (high t n := (1 # 8) * count t + (1 # 4) * (count n * (count n + 1))).
  set (low t n := high t n - (1 # 2) * (power 2 n * power (7 # 8) t + 3 * (1 - power (7 # 8) t))).
  assert (Hpower := fun t => power_le_1 (7 # 8) t ltac:(easy)).
  enough (low t O <= total_cost queue t s (x_at 1) <= high t O)
    by (specialize (Hpower t); unfold low, high in *; change (count 0) with 0 in *; simpl in *; lra).
  apply by_steps; try easy; unfold low, high; clear - Hpower.
  - intros n. change (count 0) with 0. pose proof (count_nonneg n).
    enough (count n + 1 <= power 2 n /\ count n * (count n + 1) <= 2 * power 2 n) by (simpl; nra).
    clear. induction n as [|n IH]; [easy|]. rewrite count_S. pose proof (count_nonneg n). simpl. lra.
  - intros t x y. rewrite !count_S. change (count 0) with 0. unfold price. simpl. lra.
  - intros t n x y. unfold price, x_at. cbn [level]. fold (count (S (S n))). cbn [cost serve evaluate fold_right power].
    rewrite !count_S. specialize (Hpower t). lra.
Qed.

Theorem the_mean_queue_is_a_half s x : legal queue s ->
  (averages_at_least queue s (x_at 1) x <-> x <= 1 # 2) /\ (averages_at_most queue s (x_at 1) x <-> 1 # 2 <= x).
Proof.
  intros Hs. assert (Hlate := fun delta Hdelta => eventually_large (large_times delta 9 Hdelta)).
  assert (H := fun t => conj (count_nonneg t) (conj (time_of t s Hs) (cost_of t s Hs))). split; split.
  1, 3: intros Hx; apply up_to_any_error; intros delta ?; assert (Hhalf : 0 < (1 # 2) * delta) by lra;
    destruct (at_some_time (eventually_and (Hx _ Hhalf) (Hlate _ Hhalf))) as (t & Ht & ?), (H t) as (? & E & ?);
    rewrite E in Ht; nra.
  all: intros ? delta Hdelta; apply (eventually_weaken (Hlate _ Hdelta)); intros t ?;
    destruct (H t) as (? & -> & ?); nra.
Qed.

Theorem a_false_average_is_false asked goal table :
  ~ holds queue asked (Claim goal (x_at 1) (Number 0) (Number (49 # 100)) table)
  /\ ~ holds queue asked (Claim goal (x_at 1) (Number (51 # 100)) (Number 1) table).
Proof.
  split; intros ((_ & _ & Hs) & _ & L & U & [= <-] & [= <-] & (Hall & Hstable & _ & Hown) & _);
    apply (Hall _ Hs) in Hstable; cbn [Specification.goal start plays] in *; destruct goal;
    apply (the_mean_queue_is_a_half _ _ Hs) in Hstable, Hown; lra.
Qed.

(** * A counter that only climbs is not stable *)

Definition climb := Action "x" "climb" [0] 1 1 None [Outcome 1 1 "x"] 0.
Definition climbing := Model ["x"] [climb].

Theorem climbing_is_not_stable s : legal climbing s -> ~ stable climbing 1 s (x_at 1).
Proof.
  assert (Hsum : forall t n s, legal climbing s ->
    expected climbing (fun c _ => inject_Z (level c) ^ Z.of_nat 1) t s (x_at (S n))
    == count t * (count n + (1 # 2) * (count t + 1))).
  { induction t as [|t IH]; intros n s' Hs; [change (count 0) with 0; simpl; lra|].
    apply one_step_exactly; [easy|apply x_runs|]. intros a s'' [<-|[]] _ ?. unfold mean.
    cbn [outcomes climb sum fold_right chance]. rewrite up_from, IH by easy.
    change (inject_Z (level (x_at (S n))) ^ Z.of_nat 1) with (count (S n)). rewrite !count_S. lra. }
  intros Hs Hstable. destruct (at_some_time (Hstable 1 eq_refl)) as [t Ht]. unfold mean_at in Ht.
  rewrite !Hsum, count_S in Ht by easy. fold (count t) in Ht. change (count 0) with 0 in Ht. lra.
Qed.
