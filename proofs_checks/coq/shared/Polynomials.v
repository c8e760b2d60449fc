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
