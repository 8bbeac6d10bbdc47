// Takes the place of AssemblyScript's own class for `v128`, which has no operators, so that lanes read like numbers.
@final
@unmanaged
export abstract class V128 {
  @operator('+') static plus(a: v128, b: v128): v128 {
    return f32x4.add(a, b);
  }

  @operator('-') static minus(a: v128, b: v128): v128 {
    return f32x4.sub(a, b);
  }

  @operator('*') static times(a: v128, b: v128): v128 {
    return f32x4.mul(a, b);
  }

  @operator('/') static over(a: v128, b: v128): v128 {
    return f32x4.div(a, b);
  }

  @operator('>') static above(a: v128, b: v128): v128 {
    return f32x4.gt(a, b);
  }

  @operator('>=') static atLeast(a: v128, b: v128): v128 {
    return f32x4.ge(a, b);
  }

  @operator('<') static below(a: v128, b: v128): v128 {
    return f32x4.lt(a, b);
  }

  @operator('<=') static atMost(a: v128, b: v128): v128 {
    return f32x4.le(a, b);
  }

  @operator('==') static equal(a: v128, b: v128): v128 {
    return f32x4.eq(a, b);
  }

  @operator('&') static and(a: v128, b: v128): v128 {
    return v128.and(a, b);
  }

  @operator('|') static or(a: v128, b: v128): v128 {
    return v128.or(a, b);
  }

  @operator.prefix('-') static negated(a: v128): v128 {
    return f32x4.neg(a);
  }

  @operator.prefix('~') static not(a: v128): v128 {
    return v128.not(a);
  }
}
