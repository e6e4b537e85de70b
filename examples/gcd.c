// whilescope: -a combined
// C opens like While: Euclid's loop ends with a = b, and a positive divisor.
int gcd(int a, int b) {
  while (a != b) {
    if (a > b)
      a -= b;
    else
      b -= a;
  }
  return a;
}

int main(void) {
  int x = unknown(), y = unknown();
  assume(x > 0 && y > 0);
  int divisor = gcd(x, y);
  assert(divisor > 0);
  return x / divisor;
}
