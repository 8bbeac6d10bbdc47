;; A symmetric matrix times three vectors, two doubles at a time. Run `node scripts/assemble.mjs` after a change.
;;
;; Memory, in bytes:     0, 1024, 2048   the three vectors, of at most 128 doubles each
;;                    3072, 4096, 5120   their products
;;                    6144               the matrix, row after row
;;
;; It adds in order and does not fuse, so every machine gets the same bits.
(module
  (memory (export "memory") 3)

  (func (export "multiply") (param $size i32)
    (local $rowBytes i32) (local $column i32) (local $row i32) (local $cell i32)
    (local $left v128) (local $right v128) (local $factor v128)
    (local $left1 v128) (local $left2 v128) (local $left3 v128)
    (local $right1 v128) (local $right2 v128) (local $right3 v128)
    (local.set $rowBytes (i32.mul (local.get $size) (i32.const 8)))

    ;; Four columns at a time, as a left and a right pair. Past the last column, the products mean nothing.
    (loop $columns
      (local.set $left1 (local.tee $left2 (local.tee $left3 (v128.const f64x2 0 0))))
      (local.set $right1 (local.tee $right2 (local.tee $right3 (v128.const f64x2 0 0))))
      (local.set $row (i32.const 0))
      (local.set $cell (local.get $column))

      (loop $rows
        (local.set $left (v128.load offset=6144 (local.get $cell)))
        (local.set $right (v128.load offset=6160 (local.get $cell)))

        (local.set $factor (v128.load64_splat offset=0 (local.get $row)))
        (local.set $left1 (f64x2.add (local.get $left1) (f64x2.mul (local.get $left) (local.get $factor))))
        (local.set $right1 (f64x2.add (local.get $right1) (f64x2.mul (local.get $right) (local.get $factor))))

        (local.set $factor (v128.load64_splat offset=1024 (local.get $row)))
        (local.set $left2 (f64x2.add (local.get $left2) (f64x2.mul (local.get $left) (local.get $factor))))
        (local.set $right2 (f64x2.add (local.get $right2) (f64x2.mul (local.get $right) (local.get $factor))))

        (local.set $factor (v128.load64_splat offset=2048 (local.get $row)))
        (local.set $left3 (f64x2.add (local.get $left3) (f64x2.mul (local.get $left) (local.get $factor))))
        (local.set $right3 (f64x2.add (local.get $right3) (f64x2.mul (local.get $right) (local.get $factor))))

        (local.set $cell (i32.add (local.get $cell) (local.get $rowBytes)))
        (local.set $row (i32.add (local.get $row) (i32.const 8)))
        (br_if $rows (i32.lt_u (local.get $row) (local.get $rowBytes))))

      (v128.store offset=3072 (local.get $column) (local.get $left1))
      (v128.store offset=3088 (local.get $column) (local.get $right1))
      (v128.store offset=4096 (local.get $column) (local.get $left2))
      (v128.store offset=4112 (local.get $column) (local.get $right2))
      (v128.store offset=5120 (local.get $column) (local.get $left3))
      (v128.store offset=5136 (local.get $column) (local.get $right3))

      (local.set $column (i32.add (local.get $column) (i32.const 32)))
      (br_if $columns (i32.lt_u (local.get $column) (local.get $rowBytes))))))
