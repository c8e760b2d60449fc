(* Facts about rationals, finite sums and powers that know nothing of models. *)
From Coq Require Export Lia Lqa Znat Wf_Z.
From Coq Require Import Qround.
From ExactOCMDP Require Export Specification.

(* The arithmetic tactics would otherwise leave cache files in the working directory. *)
#[export] Unset Lia Cache.
#[export] Unset Nia Cache.
#[export] Unset Nra Cache.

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

Lemma scale_le k x y : 0 <= k -> x <= y -> k * x <= k * y.
Proof. nra. Qed.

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

Lemma sum_nonneg items f : (forall x, In x items -> 0 <= f x) -> 0 <= sum items f.
Proof. induction items as [|x rest IH]; simpl; intros H; [lra|]. apply (Qplus_le_compat 0 _ 0); auto. Qed.

Lemma term_le_sum items f x : (forall y, In y items -> 0 <= f y) -> In x items -> f x <= sum items f.
Proof.
  intros H Hx. induction items as [|y rest IH]; simpl in *; [easy|].
  assert (0 <= f y) by auto. assert (0 <= sum rest f) by auto using sum_nonneg.
  destruct Hx as [->|Hx]; [lra|]. assert (f x <= sum rest f) by auto. lra.
Qed.
End Sums.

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

Definition large (P : Q -> Prop) : Prop := exists least, forall K, least <= K -> P K.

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

Lemma power_le x y n : 0 < x <= y -> power x n <= power y n.
Proof. intros. induction n; simpl; [lra|]. pose proof (power_positive x n). nra. Qed.

Lemma power_le_1 x n : 0 < x <= 1 -> 0 < power x n <= 1.
Proof. induction n; simpl; nra. Qed.

Lemma power_plus x n n' : power x (n + n') == power x n * power x n'.
Proof. induction n; simpl; [|rewrite IHn]; lra. Qed.

Lemma power_falls x n n' : 0 < x <= 1 -> (n <= n')%nat -> power x n' <= power x n.
Proof. induction 2 as [|k]; simpl; [lra|]. pose proof (power_le_1 x k). nra. Qed.

(** * "From some step on" *)

Definition count (t : nat) : Q := inject_Z (Z.of_nat t).

Lemma count_nonneg t : 0 <= count t.
Proof. apply (inject_le 0). lia. Qed.

Lemma count_S t : count (S t) == count t + 1.
Proof. unfold count. now rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus. Qed.

Lemma eventually_weaken {P R : nat -> Prop} : eventually P -> (forall t, P t -> R t) -> eventually R.
Proof. intros [first ?] ?. exists first. auto. Qed.

Lemma eventually_and {P R} : eventually P -> eventually R -> eventually (fun t => P t /\ R t).
Proof. intros [x HP] [y HR]. exists (x + y)%nat. split; [apply HP|apply HR]; lia. Qed.

Lemma eventually_large {P} : large P -> eventually (fun t => P (count t)).
Proof. intros (J & ? & HJ)%(pick_level 0). exists (Z.to_nat J). intros. apply HJ. lia. Qed.

Lemma at_some_time {P} : eventually P -> exists t, P t.
Proof. intros [t H]. exists t. now apply H. Qed.

Lemma up_to_any_error x y : (forall delta, 0 < delta -> x <= y + delta) -> x <= y.
Proof. intros H. apply Qnot_lt_le. intros ?. specialize (H ((1 # 2) * (x - y))). lra. Qed.

(* The way to get a small constant from a large one. *)
Lemma share_of delta k : 0 < delta -> 1 <= k -> exists small, 0 < small /\ small * k == delta.
Proof. intros. exists (delta / k). split; [apply Qlt_shift_div_l|field]; lra. Qed.
