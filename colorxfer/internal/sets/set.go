package sets

// An Edge is a link between two pictures, in the order of its pairs' colours.
type Edge struct {
	Pictures [2]int
	*Link
}

// A Set is pictures, counted from 0, and the links between them.
type Set struct {
	Count int
	Edges []Edge
	// Keys are the pictures that get no curves, and to which the rest are brought.
	// A group of linked pictures with none of them keeps its mean instead.
	Keys []int
	// Alike says that the pictures are one group, and vary at random about one look, where
	// the frames of a clip would drift. What a link leaves open then stays near that look.
	Alike bool
}

// Groups returns each picture's group, which holds all that links lead to.
// Groups are counted from 0, in the order of their first pictures.
func (s Set) Groups() (groups []int, count int) {
	groups = make([]int, s.Count)
	for i := range groups {
		groups[i] = i
	}
	first := func(i int) int {
		for ; groups[i] != i; i = groups[i] {
			groups[i] = groups[groups[i]]
		}
		return i
	}
	for _, e := range s.Edges {
		a, b := first(e.Pictures[0]), first(e.Pictures[1])
		groups[max(a, b)] = min(a, b)
	}
	for i, earlier := range groups {
		if earlier == i {
			groups[i], count = count, count+1
		} else {
			groups[i] = groups[earlier]
		}
	}
	return groups, count
}

// groupSizes is [Set.Groups], with the number of pictures in each.
func (s Set) groupSizes() (groups, sizes []int) {
	groups, count := s.Groups()
	sizes = make([]int, count)
	for _, group := range groups {
		sizes[group]++
	}
	return groups, sizes
}

// A Part is one group, as a set of its own.
type Part struct {
	Set
	// Pictures gives the place of each of its own in the whole.
	Pictures []int
}

// Parts returns the groups.
func (s Set) Parts() []Part {
	groups, count := s.Groups()
	parts, places := make([]Part, count), make([]int, s.Count)
	for i, group := range groups {
		p := &parts[group]
		places[i], p.Pictures, p.Count = p.Count, append(p.Pictures, i), p.Count+1
	}
	for _, i := range s.Keys {
		parts[groups[i]].Keys = append(parts[groups[i]].Keys, places[i])
	}
	for _, e := range s.Edges {
		a, b := e.Pictures[0], e.Pictures[1]
		parts[groups[a]].Edges = append(parts[groups[a]].Edges, Edge{[2]int{places[a], places[b]}, e.Link})
	}
	return parts
}
