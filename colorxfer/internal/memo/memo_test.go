package memo

import "testing"

func TestEachKeyIsComputedOnce(t *testing.T) {
	type key int
	type otherKey int
	calls := 0
	count := func() int { calls++; return calls }
	c := new(Cache)
	got := [...]int{Get(c, key(1), count), Get(c, key(2), count), Get(c, otherKey(1), count), Get(c, key(1), count), Get(nil, key(1), count), Get(nil, key(1), count)}
	if want := [...]int{1, 2, 3, 1, 4, 5}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
