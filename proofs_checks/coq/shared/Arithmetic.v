(* Facts about rationals, finite sums and powers that know nothing of models. *)
From Coq Require Export Lia Lqa Znat Wf_Z String List QArith Qabs Qminmax Qround.
From ExactOCMDP Require Specification.
Export ListNotations.
Export Specification(sum, evaluate, indicator, eventually, large, tends_above, tends_below, bounded).
Export Specification(configuration, At, state, level, extended, Number, Infinity, precision, Absolute, Relative, gap).
Module U := Specification.

(* The arithmetic tactics would otherwise leave cache files in the working directory. *)
#[export] Unset Lia Cache.
#[export] Unset Nia Cache.
#[export] Unset Nra Cache.

(* The library's `easy`, which `now` also calls, inverts every hypothesis. That is slow in long proofs. *)
Ltac take_apart := repeat match goal with H : _ /\ _ |- _ => exact H || destruct H end.
Ltac at_once := solve [assumption|reflexivity|trivial|symmetry; assumption|contradiction].
Ltac piece_by_piece := first [
  at_once
| let H := fresh in intro H; first [solve [inversion H]|take_apart; piece_by_piece]
| split; piece_by_piece].
Ltac easy ::= first [at_once|take_apart; first [discriminate|piece_by_piece]].

(** * From Boolean tests to propositions *)

Notation "x <=? y" := (Qle_bool x y) : Q_scope.
Notation "x <? y" := (negb (Qle_bool y x)) : Q_scope.
Notation "x =? y" := (Qeq_bool x y) : Q_scope.
(* Unlike `implb`, this does not compute its right side in vain. *)
Notation "x 'implies' y" := (if x then y else true) (at level 85, right associativity) : bool_scope.

Lemma Qle_bool_false x y : (x <=? y) = false <-> y < x.
Proof. rewrite <- not_true_iff_false, Qle_bool_iff. lra. Qed.

(* Turns the Boolean comparisons and conjunctions among the hypotheses into propositions. *)
Ltac reflect := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : negb _ = false |- _ => apply negb_false_iff in H
  | H : Qle_bool _ _ = true |- _ => apply Qle_bool_iff in H
  | H : Qle_bool _ _ = false |- _ => apply Qle_bool_false in H
  | H : Qeq_bool _ _ = true |- _ => apply Qeq_bool_iff in H
  | H : Z.leb _ _ = true |- _ => apply Z.leb_le in H
  | H : Z.leb _ _ = false |- _ => apply Z.leb_gt in H
  | H : Z.ltb _ _ = true |- _ => apply Z.ltb_lt in H
  | H : Z.ltb _ _ = false |- _ => apply Z.ltb_ge in H
  | H : Z.eqb _ _ = true |- _ => apply Z.eqb_eq in H
  | H : String.eqb _ _ = true |- _ => apply String.eqb_eq in H
  end.

Lemma each {A} {test : A -> bool} {items x} : forallb test items = true -> In x items -> test x = true.
Proof. rewrite forallb_forall. auto. Qed.

Lemma listed_iff (q : string) names : existsb (String.eqb q) names = true <-> In q names.
Proof. rewrite existsb_exists. split; [intros (? & ? & ?); reflect; congruence|eauto using String.eqb_refl]. Qed.

Lemma forallb_same {A} (f g : A -> bool) items :
  (forall x, In x items -> f x = g x) -> forallb f items = forallb g items.
Proof. induction items; simpl; intros H; [|rewrite H, IHitems]; auto. Qed.

Lemma existsb_same {A} (f g : A -> bool) items :
  (forall x, In x items -> f x = g x) -> existsb f items = existsb g items.
Proof. induction items; simpl; intros H; [|rewrite H, IHitems]; auto. Qed.

Lemma inject_le x y : (x <= y)%Z -> inject_Z x <= inject_Z y.
Proof. now rewrite Zle_Qle. Qed.

(* So that `rewrite` takes inequalities. *)
#[export] Instance Qle_transitive : RelationClasses.Transitive Qle := Qle_trans.
#[export] Instance Qle_reflexive : RelationClasses.Reflexive Qle := Qle_refl.
#[export] Instance Qplus_monotone : Morphisms.Proper (Morphisms.respectful Qle (Morphisms.respectful Qle Qle)) Qplus.
Proof. intros ? ? ? ? ? ?. lra. Qed.

Lemma scale_le k x y : 0 <= k -> x <= y -> k * x <= k * y.
Proof. nra. Qed.

(* For a product of factors that are not negative. Among many hypotheses, `nra` takes far longer. *)
Ltac by_factors := repeat (lra || apply Qmult_le_0_compat).

(** * Ranges of integers *)

Fixpoint count_from (first : Z) (n : nat) : list Z :=
  match n with O => [] | S n' => first :: count_from (first + 1) n' end.
Definition range (first last : Z) : list Z := count_from first (Z.to_nat (last + 1 - first)).

Lemma in_range first last j : (first <= j <= last)%Z -> In j (range first last).
Proof.
  assert (H : forall n i, (i <= j < i + Z.of_nat n)%Z -> In j (count_from i n)).
  { induction n; intros i ?; [lia|]. destruct (Z.eq_dec i j); [left|right; apply IHn]; lia. }
  intros. apply H. lia.
Qed.

(** * Sums *)

Section Sums.
Context {A : Type}.
Implicit Types (items : list A) (f g : A -> Q).

Lemma sum_le items f g : (forall x, In x items -> f x <= g x) -> sum items f <= sum items g.
Proof. induction items; simpl; intros H; [lra|]. apply Qplus_le_compat; auto. Qed.

Lemma sum_eq items f g : (forall x, In x items -> f x == g x) -> sum items f == sum items g.
Proof. intros H. apply Qle_antisym; apply sum_le; intros x Hx; rewrite (H x Hx); lra. Qed.

Lemma sum_plus items f g : sum items (fun x => f x + g x) == sum items f + sum items g.
Proof. induction items; simpl; lra. Qed.

Lemma sum_times items k f : sum items (fun x => k * f x) == k * sum items f.
Proof. induction items; simpl; lra. Qed.

Lemma sum_zero items : sum items (fun _ => 0) == 0.
Proof. induction items; simpl; lra. Qed.

Lemma sum_app items others f : sum (items ++ others) f == sum items f + sum others f.
Proof. induction items; simpl; lra. Qed.

Lemma sum_map {B} (items : list B) (h : B -> A) f : sum (map h items) f = sum items (fun x => f (h x)).
Proof. induction items; simpl; congruence. Qed.

Lemma sum_flat_map {B} (items : list B) (h : B -> list A) f :
  sum (flat_map h items) f == sum items (fun x => sum (h x) f).
Proof. induction items; simpl; [easy|]. now rewrite sum_app, IHitems. Qed.

Lemma positive_term items f : 0 < sum items f -> exists x, In x items /\ 0 < f x.
Proof.
  induction items as [|x rest IH]; simpl; [easy|]. intros ?. destruct (Qlt_le_dec 0 (f x)); [eauto|].
  destruct IH as (y & ? & ?); [lra|eauto].
Qed.

Lemma sum_nonneg items f : (forall x, In x items -> 0 <= f x) -> 0 <= sum items f.
Proof. induction items as [|x rest IH]; simpl; intros H; [lra|]. apply (Qplus_le_compat 0 _ 0); auto. Qed.

Lemma term_le_sum items f x : (forall y, In y items -> 0 <= f y) -> In x items -> f x <= sum items f.
Proof.
  intros H Hx. induction items as [|y rest IH]; simpl in *; [easy|].
  assert (0 <= f y) by auto. assert (0 <= sum rest f) by auto using sum_nonneg.
  destruct Hx as [->|Hx]; [lra|]. assert (f x <= sum rest f) by auto. lra.
Qed.

Lemma positive_sum items f x : In x items -> 0 < f x -> (forall y, In y items -> 0 <= f y) -> 0 < sum items f.
Proof. intros Hx ? H. pose proof (term_le_sum items f x H Hx). lra. Qed.
End Sums.

(* A term of weight 0 does not count. *)
Lemma weighted_le {A} (items : list A) (p f g : A -> Q) :
  (forall x, In x items -> 0 <= p x /\ (0 < p x -> f x <= g x)) ->
  sum items (fun x => p x * f x) <= sum items (fun x => p x * g x).
Proof. intros H. apply sum_le. intros x [[Hp|<-]%Qle_lteq Hle]%H; [specialize (Hle Hp); nra|lra]. Qed.

Lemma weighted_constant {A} (items : list A) p k : sum items (fun x => p x * k) == sum items p * k.
Proof. induction items; simpl; lra. Qed.

Lemma weighted_linear {A} (items : list A) (p f f1 f2 : A -> Q) k : (forall x, f x == f1 x + k * f2 x) ->
  sum items (fun x => p x * f x) == sum items (fun x => p x * f1 x) + k * sum items (fun x => p x * f2 x).
Proof. intros H. induction items; simpl; rewrite ?H, ?IHitems; lra. Qed.

(* The checker adds over the least common denominator. With + alone, the denominator would grow with every term. *)
Definition plus_lcm (x y : Q) : Q :=
  let (dx, dy) := snd (Pos.ggcd (Qden x) (Qden y)) in (Zpos dy * Qnum x + Zpos dx * Qnum y) # (dy * Qden x).
Definition sum_lcm {A} (items : list A) (f : A -> Q) : Q := fold_right (fun x rest => plus_lcm (f x) rest) 0 items.

Lemma plus_lcm_is_plus x y : plus_lcm x y == x + y.
Proof.
  unfold plus_lcm. pose proof (Pos.ggcd_correct_divisors (Qden x) (Qden y)) as H.
  destruct Pos.ggcd as (g & dx & dy), H as [Hx Hy]. unfold Qeq, Qplus. cbn [snd Qnum Qden]. rewrite Hx, Hy. lia.
Qed.

Lemma sum_lcm_is_sum {A} (items : list A) f : sum_lcm items f == sum items f.
Proof. induction items; simpl; [easy|]. now rewrite plus_lcm_is_plus, IHitems. Qed.

(** * "For all large enough constants" *)

Lemma large_above x : large (fun K => x <= K).
Proof. now exists x. Qed.

Lemma large_weaken {P R : Q -> Prop} : large P -> (forall K, P K -> R K) -> large R.
Proof. intros [x ?] ?. exists x. auto. Qed.

Lemma large_and {P R} : large P -> large R -> large (fun K => P K /\ R K).
Proof.
  intros [x HP] [y HR]. exists (if Qlt_le_dec x y then y else x).
  destruct Qlt_le_dec; split; (apply HP || apply HR); lra.
Qed.

Lemma large_each {A} (items : list A) (P : A -> Q -> Prop) :
  (forall x, In x items -> large (P x)) -> large (fun K => forall x, In x items -> P x K).
Proof.
  induction items as [|y rest IH]; simpl; intros H; [now exists 0|].
  apply (large_weaken (large_and (H y ltac:(auto)) (IH ltac:(auto)))). intros K [? ?] x [<-|?]; auto.
Qed.

Lemma large_times x y : 0 < x -> large (fun K => y <= K * x).
Proof. intros. exists (y / x). intros. assert (x * (y / x) == y) by (field; lra). nra. Qed.

Lemma large_times_if x y : large (fun K => 0 < x -> y <= K * x).
Proof. destruct (Qlt_le_dec 0 x) as [H|]; [now apply (large_weaken (large_times x y H))|exists 0; intros; lra]. Qed.

(* The way to use it: one constant, as large as we like. *)
Lemma pick {P} least : large P -> exists K, least <= K /\ P K.
Proof. intros H. destruct (large_and (large_above least) H) as [K HK]. exists K. apply HK. lra. Qed.

Lemma pick_level {P} least : large P -> exists J, (least <= J)%Z /\ forall j, (J <= j)%Z -> P (inject_Z j).
Proof.
  intros [K H]. exists (Z.max least (Qceiling K)). split; [lia|]. intros. apply H.
  apply (Qle_trans _ _ _ (Qle_ceiling K)), inject_le. lia.
Qed.

(** * Powers *)

Fixpoint power (x : Q) (n : nat) : Q := match n with O => 1 | S n' => x * power x n' end.

Lemma power_positive x n : 0 < x -> 0 < power x n.
Proof. induction n; simpl; nra. Qed.

Lemma power_ge_1 x n : 1 <= x -> 1 <= power x n.
Proof. induction n; simpl; nra. Qed.

Lemma power_monotone x y n : 0 <= x <= y -> 0 <= power x n <= power y n.
Proof. intros. induction n; simpl; nra. Qed.

Lemma power_le x y n : 0 < x <= y -> power x n <= power y n.
Proof. intros. apply power_monotone. lra. Qed.

Lemma power_le_1 x n : 0 < x <= 1 -> 0 < power x n <= 1.
Proof. induction n; simpl; nra. Qed.

Lemma power_plus x n n' : power x (n + n') == power x n * power x n'.
Proof. induction n; simpl; [|rewrite IHn]; lra. Qed.

Lemma power_rises x n n' : 1 <= x -> (n <= n')%nat -> power x n <= power x n'.
Proof. induction 2 as [|k]; simpl; [lra|]. pose proof (power_ge_1 x k). nra. Qed.

Lemma power_times x y n : power (x * y) n == power x n * power y n.
Proof. induction n; simpl; [|rewrite IHn]; lra. Qed.

Lemma power_falls x n n' : 0 < x <= 1 -> (n <= n')%nat -> power x n' <= power x n.
Proof. induction 2 as [|k]; simpl; [lra|]. pose proof (power_le_1 x k). nra. Qed.

(** * "From some step on" *)

Definition count (t : nat) : Q := inject_Z (Z.of_nat t).

Lemma count_nonneg t : 0 <= count t.
Proof. apply (inject_le 0). lia. Qed.

Lemma count_S t : count (S t) == count t + 1.
Proof. unfold count. now rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. Qed.

Lemma count_plus t t' : count (t + t') == count t + count t'.
Proof. unfold count. now rewrite Nat2Z.inj_add, inject_Z_plus. Qed.

Lemma from_step first {P : nat -> Prop} : (forall t, (first <= t)%nat -> P t) -> eventually P.
Proof. intros H Hnever. eauto. Qed.

Lemma eventually_weaken {P R : nat -> Prop} : eventually P -> (forall t, P t -> R t) -> eventually R.
Proof. intros H ? Hnever. apply H. intros [first ?]. eauto. Qed.

Lemma eventually_and {P R} : eventually P -> eventually R -> eventually (fun t => P t /\ R t).
Proof.
  intros HP HR Hnever. apply HP. intros [x Hx]. apply HR. intros [y Hy]. apply Hnever. exists (x + y)%nat.
  split; [apply Hx|apply Hy]; lia.
Qed.

Lemma eventually_cases (A : Prop) {P} : (A -> eventually P) -> (~ A -> eventually P) -> eventually P.
Proof. unfold eventually. tauto. Qed.

Lemma eventually_large {P} : large P -> eventually (fun t => P (count t)).
Proof. intros (J & ? & HJ)%(pick_level 0). apply (from_step (Z.to_nat J)). intros. apply HJ. lia. Qed.

Lemma at_some_time {P} : eventually P -> ~ forall t, ~ P t.
Proof. intros H Hnever. apply H. intros [t Ht]. now apply (Hnever t), Ht. Qed.

Lemma in_the_end {P} x y : eventually P -> (forall t, P t -> x <= y) -> x <= y.
Proof. intros H Hle. apply Qnot_lt_le. intros ?. apply (at_some_time H). intros t ?%Hle. lra. Qed.

Definition rising (u : nat -> Q) : Prop := forall t t', (t <= t')%nat -> u t <= u t'.

Lemma rising_by_steps u : (forall t, u t <= u (S t)) -> rising u.
Proof. intros H t t'. induction 1; [lra|]. now rewrite <- H. Qed.

(* A bounded sequence that rises converges: it cannot gain δ again and again. *)
Lemma settles u delta : rising u -> bounded u -> 0 < delta -> eventually (fun t => forall t', u t' <= u t + delta).
Proof.
  intros Hu [B HB] Hdelta Hnever. assert (Hgains : forall n t, ~ B <= u t + count n * delta).
  { induction n as [|n IH]; intros t Ht; apply Hnever; exists t; intros later ?%Hu t'.
    - specialize (HB t'). change (count 0) with 0 in Ht. lra.
    - specialize (IH t'). rewrite count_S in Ht. lra. }
  apply (at_some_time (eventually_large (large_times delta (B - u O) Hdelta))). intros n ?. apply (Hgains n O). lra.
Qed.

Lemma tends_above_weaken u v L L' : tends_above u L -> L' <= L -> (forall t, u t <= v t) -> tends_above v L'.
Proof. intros H ? Hle delta Hdelta. apply (eventually_weaken (H delta Hdelta)). intros t. specialize (Hle t). lra. Qed.

Lemma turned_over u L B : tends_above (fun t => -1 * u t) L -> - L <= B -> tends_below u B.
Proof. intros H ? delta Hdelta. apply (eventually_weaken (H delta Hdelta)). intros. lra. Qed.

Lemma always_above u L : (forall t, L <= u t) -> tends_above u L.
Proof. intros H delta ?. apply (from_step 0). intros t _. specialize (H t). lra. Qed.

Lemma always_below u B : (forall t, u t <= B) -> tends_below u B.
Proof. intros H delta ?. apply (from_step 0). intros t _. specialize (H t). lra. Qed.

Lemma up_to_any_error x y : (forall delta, 0 < delta -> x <= y + delta) -> x <= y.
Proof. intros H. apply Qnot_lt_le. intros ?. specialize (H ((1 # 2) * (x - y))). lra. Qed.

(* The way to get a small constant from a large one. *)
Lemma share_of delta k : 0 < delta -> 1 <= k -> exists small, 0 < small /\ small * k == delta.
Proof. intros. exists (delta / k). split; [apply Qlt_shift_div_l|field]; lra. Qed.
