package band

// The plain Go kernels. Products are wrapped in float64() to stop the compiler
// from fusing them into the sums, which the assembly twins do not do either.

// midArgs are the operands of the pass over one panel's middle nodes.
type midArgs struct {
	mid, base []Vec // potentials, and the point they are blended with
	reflected []Vec // output: the reflected potentials, for the band pass
	through   []Vec // this leg's flow through each node, as of the last pass
	next      []Vec // cleared, for the band pass to sum into
	// other is the other leg's flow through these nodes. It is stored
	// transposed, in blocks of Lanes vectors that are stride apart.
	other  []Vec
	stride int
	// A node's reflected step is gain × imbalance + line − cross.
	gain         []Vec
	line         *Vec
	cross        []float64
	weight, keep float64 // of the base and of the reflected step
}

func midPassGo(a *midArgs) {
	weight, keep := a.weight, a.keep
	for k := range a.mid {
		mid, base, reflected, through := &a.mid[k], &a.base[k], &a.reflected[k], &a.through[k]
		other, gain, cross := (*[Lanes]Vec)(a.other[k/Lanes*a.stride:]), &a.gain[k], a.cross[k]
		for lane := range Lanes {
			step := float64(gain[lane]*(other[lane][k%Lanes]-through[lane])) + (a.line[lane] - cross)
			p := mid[lane] + step
			reflected[lane] = p
			mid[lane] = float64(weight*base[lane]) + float64(keep*p)
		}
	}
	clear(a.next)
}

// bandArgs are the operands of the pass over one panel's own nodes and arcs.
type bandArgs struct {
	spans          []Span
	ownAt, midAt   []float64
	mass, unmet    []Vec
	own, ownBase   []Vec
	flow, flowBase []Vec
	reflected      []Vec // from the middle pass
	through        []Vec // summed into
	// A node's reflected step is gain × unmet − line.
	gain []Vec
	line *Vec
	// An arc's step is arcStep(ownStep, midStep), in which share is MinShare.
	ownStep, midStep []Vec
	share            float64
	weight, keep     float64 // of the base and of the reflected step
}

func bandPassGo(a *bandArgs) {
	weight, keep := a.weight, a.keep
	arc := 0
	for i, span := range a.spans {
		own, base, unmet, gain, ownStep := &a.own[i], &a.ownBase[i], &a.unmet[i], &a.gain[i], &a.ownStep[i]
		var p Vec
		for lane := range Lanes {
			p[lane] = own[lane] + (float64(gain[lane]*unmet[lane]) - a.line[lane])
			own[lane] = float64(weight*base[lane]) + float64(keep*p[lane])
		}
		*unmet = a.mass[i]
		for k := span.Lo; k < span.Hi; k++ {
			distance := a.ownAt[i] - a.midAt[k]
			cost := float64(distance * distance)
			flow, base := &a.flow[arc], &a.flowBase[arc]
			mid, midStep, through := &a.reflected[k], &a.midStep[k], &a.through[k]
			for lane := range Lanes {
				// 2·max(0, d+g) − d, with one operation fewer.
				d := flow[lane]
				d = max(d+float64(arcStep(ownStep[lane], midStep[lane])*(p[lane]+mid[lane]-cost)), -d)
				d = float64(weight*base[lane]) + float64(keep*d)
				flow[lane] = d
				through[lane] += d
				unmet[lane] -= d
			}
			arc++
		}
	}
}

// sumArgs are the operands of the pass that sums one panel's flow both ways.
type sumArgs struct {
	through []Vec
	cross   []Vec // through is added to it, node by node
	total   *Vec  // output: the sum of through
}

func sumPassGo(a *sumArgs) {
	var sum Vec
	for k := range a.through {
		t, c := &a.through[k], &a.cross[k]
		for lane := range Lanes {
			sum[lane] += t[lane]
			c[lane] += t[lane]
		}
	}
	*a.total = sum
}
