(* Known costs until the end. *)
From ExactOCMDP Require Import Steps CostSpecification.

Definition plainly endless := Question Undiscounted None endless None None.

(* If a claim holds, the cost of its strategy lies between its ends. *)
Lemma holds_the_cost M asked goal c L B T v : holds M asked (Claim goal c (Number L) (Number B) T) ->
  (playing M (follow M T) c -> tends_to (total M asked c 1 (follow M T)) v /\ forall s, legal M c s ->
  goal = Greatest -> finite_cost M asked c s) ->
  endless asked = As_infinite -> L <= v <= B.
Proof.
  intros [[H _] _] Hv E. unfold brackets in H. rewrite E in H. simpl in H.
  destruct goal; apply own_plays in H as ([[Habove Hbelow] Hall]%Hv & Hlower & Hupper);
    try specialize (Hupper I); destruct Hupper as [Htime Hupper]; unfold at_least, finite_cost in *; rewrite E in *;
    (split; [refine (limits_in_order _ _ _ _ Hbelow); apply Hlower; auto|exact (limits_in_order _ _ _ Habove Hupper)]).
Qed.

(** * Runs of a few steps under a given strategy *)

Definition costs_exactly M asked c T v : Prop :=
  holds M asked (Claim Given c (Number v) (Number v) T)
  /\ forall L B, holds M asked (Claim Given c (Number L) (Number B) T) -> L <= v <= B.

Lemma by_counting M d measure c T v places n : let asked := Question d measure As_infinite None None in
  is_among places (arrive M c) && keeps_to M T places && ends_within M (follow M T) n (begin M c)
  && (total M asked c 1 (follow M T) n =? v) = true -> costs_exactly M asked c T v.
Proof.
  intros asked [[[? ?]%plays_within Hends]%andb_prop Hv%Qeq_bool_iff]%andb_prop.
  assert (Htotal : tends_to (total M asked c 1 (follow M T)) v).
  { apply (constant_from n). intros t Ht. rewrite <- Hv. unfold total, expected.
    now rewrite (in_a_few_steps _ _ _ n _ Hends t Ht). }
  split; [|intros L B Hholds; now apply (holds_the_cost _ _ _ _ _ _ _ v Hholds)]. split; [split; [|easy]|easy].
  repeat (split; [easy|]).
  split; [intros _ _; apply Htotal|]. split; [|apply Htotal]. eapply (constant_from n). intros t.
  now apply in_a_few_steps.
Qed.

Definition x := At "x".
Definition down := [Outcome [1] (By (-1) "x")].

(* Two steps, which cost 8 each and take the time 2. *)
Definition two_steps := Model [Action 0 "x" "work" from_1 [8] [2] down] (Some 1%Z).
Definition of_two_steps d measure :=
  costs_exactly two_steps (Question d measure As_infinite None None) (x 2) (always 0).
Ltac count_two := apply (by_counting _ _ _ _ _ _ [x 1; x 2] 2); now vm_compute.

(* The second counts 1/4 under the factor 1/2. Under the rate 1/2 each outlasts the discount with 1/2, and so is paid
   half. *)
Theorem discounts : of_two_steps Undiscounted None 16 /\ of_two_steps (Factor (1 # 2)) None 10
  /\ of_two_steps (Rate (1 # 2)) None 6.
Proof. repeat (split; [count_two|]). count_two. Qed.

(* The level for each unit of time is 2·2 + 1·2. Under the factor 1/2, a step lasts 1 + 1/2. *)
Definition waiting_time := Some [Term [0%Z] anywhere [0; 1] [1] false].
Theorem measures : of_two_steps Undiscounted waiting_time 6 /\ of_two_steps (Factor (1 # 2)) waiting_time (27 # 8)
  /\ of_two_steps Undiscounted (Some [Term [0%Z] (only 2) [1] [0; 1] true; Term [7%Z] anywhere [1] [1] true]) (1 # 2).
Proof. repeat (split; [count_two|]). count_two. Qed.

(* With the rate n of service and the rate 1 of giving up, the time from 2 is 1/3 + 2/3 · 1/2. *)
Definition impatient :=
  Model [Action 0 "x" "wait" from_1 [1] [1] [Outcome [0; 1] (By (-1) "x"); Outcome [1] (Stop "")]] (Some 1%Z).
Theorem varying_rates : costs_exactly impatient (plainly As_infinite) (x 2) (always 0) (2 # 3).
Proof. count_two. Qed.

(* A stock of 5 is set to -3, and then costs 9 for its backlog. The table repeats from -2 downwards. *)
Definition stock := Model [
  Action 0 "x" "sell" (Span (Some 0%Z) None) [1] [1] [Outcome [1] (To (-3) "x")];
  Action 1 "x" "close" anywhere [0; 0; 1] [1] [Outcome [1] (Stop "")]] None.
Theorem a_set_and_a_negative_level :
  costs_exactly stock (plainly As_infinite) (x 5) (Table (-2) 1 1 false [Rule "x" (-2) 1; Rule "x" 1 0]) 10.
Proof. apply (by_counting _ _ _ _ _ _ [x 5; x (-3)] 2). now vm_compute. Qed.

(* From 2, this table plays the dear action and then the cheap one. If it switches, it keeps the dear one. *)
Definition two_prices :=
  Model [Action 0 "x" "cheap" from_1 [1] [1] down; Action 1 "x" "dear" from_1 [10] [1] down] (Some 1%Z).
Theorem switching (switches : bool) :
  costs_exactly two_prices (plainly As_infinite) (x 2) (Table 0 2 1 switches [Rule "x" 1 0; Rule "x" 2 1]) (if switches
  then 20 else 11).
Proof. destruct switches; count_two. Qed.

Lemma first_price s a : In a (actions two_prices) -> s [] (x 1) = [(1, a)] ->
  tends_to (total two_prices (plainly As_infinite) (x 1) 1 s) (price (x 1) a)
  /\ finite_time two_prices (plainly As_infinite) (x 1) s.
Proof.
  intros Ha E. assert (Hends : ends_within two_prices s 1 (begin two_prices (x 1)) = true)
    by (simpl; rewrite E; now destruct Ha as [<-|[<-|[]]]).
  split; [apply (constant_from 1); intros t Ht|eapply (constant_from 1); exact (in_a_few_steps _ _ _ 1 _ Hends)].
  unfold total, expected. rewrite (in_a_few_steps _ _ _ 1) by easy. unfold mean_after, mean_until, step. simpl.
  rewrite E.
  now destruct Ha as [<-|[<-|[]]].
Qed.

(* Beside the strategy that plays the cheap action, the dear one is worse, and the cheap one is not. *)
Theorem only_the_dear_action_is_worse a : In a (actions two_prices) ->
  is_worse two_prices (plainly As_infinite) (Claim Least (x 1) Infinity Infinity (always 0))
  (x 1) a <-> name a = "dear".
Proof.
  destruct (plays_within two_prices (always 0) (x 1) [x 1] eq_refl) as [? Hlegal].
  destruct (first_price (follow two_prices (always 0)) _ (or_introl eq_refl) eq_refl) as [[Habove Hbelow] Htime].
  intros [<-|[<-|[]]]; split; try easy.
  - intros (L & B & ? & _ & _ & Hrivals & _ & Hown). specialize (Hrivals _ Hlegal eq_refl Htime).
    generalize (limits_in_order _ _ _ Hrivals Hown). lra.
  - intros _. exists 10, 1. repeat (split; [easy|]). split; [|now split]. intros s _ E _.
    now apply (first_price s _ (or_intror (or_introl eq_refl)) E).
Qed.

(* From 1, a model without an action at 0 cannot be played. So no claim about it holds. *)
Theorem a_gap_in_the_model asked goal lower upper T :
  ~ holds (Model (actions two_steps) None) asked (Claim goal (x 1) lower upper T).
Proof.
  intros [[H _] _]. assert (Hplayable : playable (Model (actions two_steps) None) (x 1))
    by (unfold brackets in H; simpl in H; destruct goal, (endless asked); apply H).
  destruct (Hplayable (x 0)) as [(a & [<-|[]] & [=]) _].
  eapply in_one_more; [now constructor|split; [now left|easy]|now left|easy..].
Qed.

(** * Tossing a coin until it shows heads takes 2 tosses, whatever a toss costs or earns *)

Definition coin (fee : Q) :=
  Model [Action 0 "x" "toss" from_1 [2 * fee] [2] [Outcome [1] (By (-1) "x"); Outcome [1] (By 0 "x")]] (Some 1%Z).

Lemma tosses fee s g k t : playing (coin fee) s (x 1) -> (forall a, In a (actions (coin fee)) -> g (x 1) a == k) ->
  expected (coin fee) (plainly As_infinite) (x 1) g s t == 2 * k - 2 * k * power (1 # 2) t.
Proof.
  intros play Hg. set (V n r :=
    accrued Undiscounted g (past r) + indicator (goes_on r) * (2 * k - 2 * k * power (1 # 2) n)).
  assert (H : forall sign, sign * mean_after (coin fee) s (x 1) (V O) t <= sign * V t (begin (coin fee) (x 1))).
  { intros sign. apply (by_formula play); [intros n r E; unfold V; rewrite E; simpl; lra|]. intros n r c a Hc E [Ha _].
    apply (reachable_keeps _ _ (eq (x 1))) in Hc as <-; [|easy|intros ? b o ? <- [[<-|[]] _] [<-|[<-|[]]] [=]; easy].
    unfold V, goes_on, after. rewrite E. cbn [child past now accrued]. specialize (Hg a Ha). destruct Ha as [<-|[]].
    cbn -[power Qmult Qplus Qminus]. rewrite full_worth, Hg. change (chance _ _ _) with (1 # 2). simpl. lra. }
  unfold expected, mean_after. rewrite (mean_same play _ (V O)) by (intros; unfold V; simpl; lra).
  generalize (H 1), (H (-1)). unfold V at 2 4, mean_after. simpl. lra.
Qed.

Theorem coin_takes_2 fee goal L B T :
  holds (coin fee) (plainly As_infinite) (Claim goal (x 1) (Number L) (Number B) T) -> L <= 2 * fee <= B.
Proof.
  intros H. apply (holds_the_cost _ _ _ _ _ _ _ _ H); [|easy]. intros play. split.
  - apply (geometrically _ _ (2 * Qabs fee) (1 # 2)); [easy|]. intros t. unfold total.
    rewrite (tosses fee _ _ fee t play) by (intros a [<-|[]]; unfold charge, price, at_level, whole; simpl; field).
    pose proof (power_positive (1 # 2) t eq_refl). apply Qabs_case; nra.
  - intros s Hs _. exists 2. intros t. rewrite (tosses fee s _ 1); [|split; [apply play|easy]|easy].
    pose proof (power_positive (1 # 2) t eq_refl). lra.
Qed.

(** * Waiting for ever for free, or leaving at the cost 1 *)

Definition idle := Model [
  Action 0 "x" "leave" (only 1) [1] [1] [Outcome [1] (Stop "")];
  Action 1 "x" "wait" (only 1) [0] [1] [Outcome [1] (By 0 "x")]] None.

Lemma idle_plays n : n = 0%Z \/ n = 1%Z -> playing idle (follow idle (always n)) (x 1).
Proof. intros [->| ->]; now apply (plays_within _ _ _ [x 1]). Qed.

Lemma waiting g k t : (forall a, name a = "wait" -> In a (actions idle) -> g (x 1) a == k) ->
  mean_after idle (follow idle (always 1)) (x 1) (fun r => accrued Undiscounted g (past r)) t == k * count t.
Proof.
  intros Hg. unfold mean_after, mean_until. rewrite <- (Qplus_0_l (k * count t)).
  change 0 with (accrued Undiscounted g []). generalize (@nil (configuration * action)).
  induction t as [|t IH]; intros h.
  - change (count 0) with 0. simpl. lra.
  - unfold Nat.iter in *. cbn [nat_rect]. unfold step at 1. cbn -[step Qmult Qplus count In]. rewrite IH, count_S.
    cbn [accrued].
    rewrite full_worth, Hg by (simpl; auto). change (chance _ _ _) with 1. lra.
Qed.

Lemma waiting_takes_for_ever endless : ~ finite_time idle (plainly endless) (x 1) (follow idle (always 1)).
Proof.
  intros [B HB]. apply (at_some_time (eventually_large (large_above (B + 1)))). intros t ?. specialize (HB t).
  unfold expected in HB. rewrite (waiting _ 1) in HB by easy. lra.
Qed.

(* Its sum of costs is 0, so the least cost is 1 only if an infinite time counts as an infinite cost. *)
Theorem by_its_sum_waiting_is_free upper T : ~ holds idle (plainly By_its_sum) (Claim Least (x 1) (Number 1) upper T).
Proof.
  intros [[(_ & _ & H & _) _] _].
  assert (Hfree : forall t, total idle (plainly By_its_sum) (x 1) 1 (follow idle (always 1)) t <= 0).
  { intros t. unfold total, expected. rewrite (waiting _ 0); [lra|]. now intros a ? [<-|[<-|[]]]. }
  enough (1 <= 0) by easy. eapply limits_in_order; [|exact (always_below _ _ Hfree)].
  apply H; [apply idle_plays; auto|easy|now exists 0].
Qed.

(* So the greatest cost is infinite then. *)
Theorem as_infinite_waiting_is_dearest B lower T :
  ~ holds idle (plainly As_infinite) (Claim Greatest (x 1) lower (Number B) T).
Proof. intros [[(_ & _ & H & _) _] _]. apply (waiting_takes_for_ever As_infinite), H; [apply idle_plays|]; auto. Qed.

Lemma at_most_one_fee s t : legal idle (x 1) s -> total idle (plainly Left_out) (x 1) 1 s t <= 1.
Proof.
  intros Hs. assert (play : playing idle s (x 1)) by (split; [apply (idle_plays 0); auto|easy]).
  set (V (n : nat) r := accrued Undiscounted (charge Undiscounted None) (past r) + indicator (goes_on r)).
  transitivity (1 * mean_after idle s (x 1) (V O) t).
  - apply Qmult_le_l, (mean_at_most_that play); [easy|]. intros r _. unfold V. destruct goes_on; simpl; lra.
  - apply (by_formula play 1 V); [easy|]. intros n r c a Hc E [Ha _].
    apply (reachable_keeps _ _ (eq (x 1))) in Hc as <-; [|easy|intros ? b o ? <- [[<-|[<-|[]]] _] [<-|[]] [=]; easy].
    unfold V, goes_on, after. rewrite E. destruct Ha as [<-|[<-|[]]]; cbn -[Qmult Qplus]; rewrite full_worth;
      change (chance _ _ _) with 1; [change (price _ _) with 1|change (price _ _) with 0]; lra.
Qed.

(* If waiting for ever is left out, it is 1. *)
Theorem left_out_leaving_is_dearest :
  holds idle (plainly Left_out) (Claim Greatest (x 1) (Number 1) (Number 1) (always 0))
  /\ ~ holds idle (plainly Left_out) (Claim Greatest (x 1) (Number 0) (Number 1) (always 1)).
Proof.
  split; [|intros [[(_ & _ & _ & H & _) _] _]; exact (waiting_takes_for_ever Left_out H)]. split; [split; [|easy]|easy].
  destruct (idle_plays 0); [auto|]. repeat (split; [easy|]). split; [|split].
  - intros s Hs _ _. apply always_above. intros t. generalize (at_most_one_fee s t Hs). unfold total. simpl. lra.
  - eapply (constant_from 1). intros t. now apply in_a_few_steps.
  - apply (constant_from 1). intros t Ht. unfold total, expected. now rewrite (in_a_few_steps _ _ _ 1) by easy.
Qed.
