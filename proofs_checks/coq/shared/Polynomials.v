(* Polynomials: shifting them, when they rise, and how fast they grow. *)
From ExactOCMDP Require Export Arithmetic.

Fixpoint add (p q : list Q) : list Q :=
  match p, q with
  | x :: p', y :: q' => plus_lcm x y :: add p' q'
  | [], _ => q
  | _, [] => p
  end.
Definition times (k : Q) (p : list Q) : list Q := map (Qmult k) p.
(* The polynomial in t whose value is that of p at j + t. *)
Fixpoint shift (p : list Q) (j : Z) : list Q :=
  match p with
  | [] => []
  | k :: rest => let s := shift rest j in add (k :: s) (times (inject_Z j) s)
  end.
Definition nonnegative (p : list Q) : bool := forallb (Qle_bool 0) p.
Definition rises_from (j : Z) (p : list Q) : bool := nonnegative (tl (shift p j)).
Definition degree_below (n : nat) (p : list Q) : bool := forallb (Qeq_bool 0) (skipn n p).

#[export] Instance evaluate_proper p : Morphisms.Proper (Morphisms.respectful Qeq Qeq) (evaluate p).
Proof. intros x y H. induction p; simpl; [easy|]. now rewrite IHp, H. Qed.

Lemma evaluate_add p q x : evaluate (add p q) x == evaluate p x + evaluate q x.
Proof. revert q. induction p; intros [|]; simpl; rewrite ?IHp, ?plus_lcm_is_plus; lra. Qed.

Lemma evaluate_times k p x : evaluate (times k p) x == k * evaluate p x.
Proof. induction p; simpl; rewrite ?IHp; lra. Qed.

Lemma evaluate_shift p j t : evaluate (shift p j) t == evaluate p (inject_Z j + t).
Proof.
  induction p as [|k rest IH]; [easy|]. cbn [shift]. rewrite evaluate_add, evaluate_times. simpl. rewrite IH. lra.
Qed.

Lemma evaluate_unshift p j x : evaluate p x == evaluate (shift p j) (x - inject_Z j).
Proof. rewrite evaluate_shift. apply evaluate_proper. lra. Qed.

Lemma nonnegative_rises p x y : nonnegative p = true -> 0 <= x <= y -> 0 <= evaluate p x <= evaluate p y.
Proof. intros H ?. induction p; simpl in *; [lra|]. reflect. specialize (IHp ltac:(assumption)). nra. Qed.

Lemma rises J p i j : rises_from J p = true -> (J <= i <= j)%Z -> evaluate p (inject_Z i) <= evaluate p (inject_Z j).
Proof.
  unfold rises_from. intros H [Hi%inject_le Hj%inject_le]. rewrite !(evaluate_unshift p J).
  destruct (shift p J) as [|k rest]; simpl in *; [lra|].
  pose proof (nonnegative_rises rest (inject_Z i - inject_Z J) (inject_Z j - inject_Z J) H ltac:(lra)). nra.
Qed.

Lemma evaluate_zero p x : degree_below 0 p = true -> evaluate p x == 0.
Proof. unfold degree_below. simpl. induction p; simpl; intros; reflect; [|rewrite IHp by assumption]; lra. Qed.

Lemma some_degree {A} (items : list A) (p : A -> list Q) :
  exists n, forall x, In x items -> degree_below (S n) (p x) = true.
Proof.
  exists (list_max (map (fun x => length (p x)) items)). intros x Hx. unfold degree_below. rewrite skipn_all2; [easy|].
  assert (H := proj1 (list_max_le (map (fun x => length (p x)) items) _) (le_n _)).
  rewrite Forall_map, Forall_forall in H. auto.
Qed.

Lemma at_most_its_degree sign n p :
  degree_below (S n) p = true -> large (fun K => forall x, 1 <= x -> sign * evaluate p x <= K * power x n).
Proof.
  revert n. induction p as [|k rest IH]; intros n H.
  - exists 0. intros K ? x Hx. pose proof (power_ge_1 x n Hx). simpl. nra.
  - destruct n as [|n]; [exists (sign * k); intros; simpl; rewrite evaluate_zero by exact H; lra|].
    destruct (pick 0 (large_and (large_above (sign * k)) (IH n H))) as (K & ? & ? & HK).
    exists (2 * K). intros K' ? x Hx.
    assert (Hp := power_ge_1 x (S n) Hx). assert (Hs := scale_le x _ _ ltac:(lra) (HK x Hx)). simpl in *. nra.
Qed.

(** * Products *)

Definition multiply (p q : list Q) : list Q := fold_right (fun k rest => add (times k q) (0 :: rest)) [] p.
Definition add_all {A} (items : list A) (p : A -> list Q) : list Q := fold_right (fun x => add (p x)) [] items.
(* The polynomial in t whose value is that of p at -t. *)
Definition reflected (p : list Q) : list Q := fold_right (fun k rest => k :: times (-1) rest) [] p.
(* Tests that p is nowhere 0 from 0 on. *)
Definition definite (p : list Q) : bool := negb (hd 0 p =? 0) && (nonnegative p || nonnegative (times (-1) p)).

Lemma evaluate_multiply p q x : evaluate (multiply p q) x == evaluate p x * evaluate q x.
Proof.
  induction p as [|k rest IH]; cbn [multiply fold_right]; [simpl; lra|]. rewrite evaluate_add, evaluate_times. simpl.
  rewrite IH. lra.
Qed.

Lemma evaluate_add_all {A} (items : list A) p x : evaluate (add_all items p) x == sum items (fun i => evaluate (p i) x).
Proof. induction items; simpl; [easy|]. now rewrite evaluate_add, IHitems. Qed.

Lemma evaluate_reduced p x : evaluate (map Qred p) x == evaluate p x.
Proof. induction p; cbn [map evaluate fold_right]; [easy|]. now rewrite Qred_correct, IHp. Qed.

Lemma evaluate_reflected p x : evaluate (reflected p) x == evaluate p (- x).
Proof. induction p; simpl; [easy|]. rewrite evaluate_times, IHp. lra. Qed.

Lemma nonnegative_value p x : nonnegative p = true -> 0 <= x -> 0 <= evaluate p x.
Proof. intros H ?. apply (nonnegative_rises p x x H). lra. Qed.

Lemma definite_value p x : definite p = true -> 0 <= x -> ~ evaluate p x == 0.
Proof.
  intros [Hhead%negb_true_iff%Qeq_bool_neq [H|H]%orb_prop]%andb_prop ?; apply (nonnegative_rises _ 0 x) in H;
    rewrite ?evaluate_times in H; try lra; destruct p; simpl in *; lra.
Qed.

(** * The leading term *)

Fixpoint leading (p : list Q) : option (nat * Q) :=
  match p with
  | [] => None
  | k :: rest => match leading rest with Some (n, x) => Some (S n, x) | None => if k =? 0 then None else Some (O, k) end
  end.
(* The degree and the leading coefficient if that is positive, and otherwise 0. *)
Definition grade (p : list Q) : nat := match leading p with Some (n, k) => if 0 <? k then n else O | None => O end.
Definition top_of (p : list Q) : Q := match leading p with Some (_, k) => k | None => 0 end.

Lemma near_its_leading_term p :
  match leading p with
  | Some (n, k) => ~ k == 0 /\ exists e, 0 <= e /\
      forall x, 1 <= x -> - e * power x n <= x * (evaluate p x - k * power x n) <= e * power x n
  | None => forall x, evaluate p x == 0
  end.
Proof.
  induction p as [|c rest IH]; [easy|]. cbn [leading]. destruct (leading rest) as [[n k]|].
  - destruct IH as (? & e & ? & He), (pick 0 (large_and (large_above c) (large_above (- c)))) as (e' & ? & ? & ?).
    split; [easy|]. exists (e + e'). split; [lra|]. intros x Hx. specialize (He x Hx). simpl.
    assert (0 <= e' * (power x n - 1)) by (pose proof (power_ge_1 x n Hx); nra).
    assert (Hnear : - (e + e') * power x n <= c + x * (evaluate rest x - k * power x n) <= (e + e') * power x n).
    { lra. }
    clear - Hnear Hx. nra.
  - destruct (c =? 0) eqn:E; [reflect; intros; simpl; rewrite IH; lra|]. split; [now apply Qeq_bool_neq|].
    exists 0. split; [easy|]. intros. simpl. rewrite IH. lra.
Qed.

Lemma top_positive p : (0 < grade p)%nat -> 0 < top_of p.
Proof. unfold grade, top_of. destruct leading as [[n k]|]; [destruct (0 <? k) eqn:?; reflect|]; easy. Qed.

Lemma at_most_its_grade p : large (fun K => forall x, 1 <= x -> evaluate p x <= K * power x (grade p)).
Proof.
  pose proof (near_its_leading_term p) as H. unfold grade. destruct (leading p) as [[n k]|];
    [destruct H as (? & e & ? & H)|exists 0; intros; rewrite H; simpl; lra].
  assert (Hsimple : forall x, 1 <= x -> evaluate p x <= (k + e) * power x n).
  { intros x Hx. assert (0 <= e * power x n) by (pose proof (power_ge_1 x n Hx); nra). specialize (H x Hx). nra. }
  destruct (0 <? k) eqn:?; reflect.
  - exists (k + e). intros K ? x Hx. generalize (Hsimple x Hx), (power_ge_1 x n Hx). nra.
  - destruct (pick 1 (large_times (- k) e ltac:(lra))) as (far & Hfar & ?). assert (Hp := power_ge_1 far n Hfar).
    exists (e * power far n). intros K ? x Hx. assert (Hq := power_ge_1 x n Hx). simpl. destruct (Qlt_le_dec far x).
    + specialize (H x Hx). assert (k * x + e <= 0) by nra. assert (x * evaluate p x <= 0) by nra.
      assert (evaluate p x <= 0) by (clear H; nra). assert (0 <= e * power far n) by by_factors. lra.
    + generalize (Hsimple x Hx), (power_le x far n ltac:(lra)). nra.
Qed.

Lemma at_least_its_grade p : (0 < grade p)%nat ->
  exists K, 0 <= K /\ large (fun x => power x (grade p) <= K * evaluate p x).
Proof.
  pose proof (near_its_leading_term p) as H. unfold grade. destruct (leading p) as [[n k]|]; [|easy].
  destruct (0 <? k) eqn:Hk; [reflect|easy]. intros _.
  destruct H as (_ & e & ? & H), (pick 0 (large_times k 2 Hk)) as (K & ? & ?).
  exists K. split; [easy|]. apply (large_weaken (large_and (large_above 1) (large_times k (2 * e) Hk))).
  intros x [Hx ?]. specialize (H x Hx). assert (Hp := power_ge_1 x n Hx).
  assert (x * (k * power x n) <= x * (2 * evaluate p x)) by nra.
  assert (k * power x n <= 2 * evaluate p x) by (apply (Qmult_le_l _ _ x); lra). nra.
Qed.
