package pixel

// A worker holds one goroutine's buffers.
type worker struct {
	base, lit, out, other block
	scratch               [2]block
	*job
	canvas  *Canvas // the job's, for this goroutine
	masks   Masks
	known   []bool    // the cells of the table that are filled, unless all are
	weights []float32 // nil without masks
	before  []byte    // the row in hand, if it may have pixels without data
	// Two rows each of the picture as it was, and of the guide at full width.
	originals, widened rowCache
	lighting, second   rowCache
	// up holds the pulls between row upOf and the one above, and down is a block to spare.
	up   []*block
	down *block
	upOf int
	// across is the pull between the last block's last pixel and the next.
	across [4]float32
}

// A rowCache holds a few consecutive rows of blocks.
type rowCache []cachedRow

type cachedRow struct {
	y        int
	blocks   []block
	straight bool
}

func newRowCache(rows, width int) rowCache {
	cache := make(rowCache, rows)
	for i := range cache {
		cache[i] = cachedRow{y: -1, blocks: make([]block, ceilDiv(width, blockSize))}
	}
	return cache
}

// slot returns the place of row y, and whether the caller must fill it.
func (c rowCache) slot(y int) (row *cachedRow, stale bool) {
	row = &c[y%len(c)]
	stale, row.y = row.y != y, y
	return row, stale
}

func (j *job) newWorker() *worker {
	width := j.canvas.width
	w := &worker{job: j, canvas: j.canvas.own(2)}
	if len(j.Masks) > 0 {
		w.masks, w.weights = NewMasks(j.Masks, j.whole.X, j.whole.Y), make([]float32, j.whole.X+blockSize)
	}
	if j.guide == nil {
		w.originals = newRowCache(1, width)
	} else {
		w.originals, w.widened = newRowCache(2, width), newRowCache(2, width)
		w.up, w.down, w.upOf = make([]*block, ceilDiv(width, blockSize)), new(block), -1
		for i := range w.up {
			w.up[i] = new(block)
		}
	}
	if j.byCells {
		w.known = make([]bool, len(j.Table.nodes))
	}
	if j.Lighting != nil {
		w.lighting = newRowCache(2, width)
	}
	if j.Second != nil {
		w.second = newRowCache(2, width)
	}
	return w
}

// original returns row y as it was before grading. The row must not have been
// graded yet, or be one of the last two, or be a border.
func (w *worker) original(y int) *cachedRow {
	row, stale := w.originals.slot(y)
	if stale {
		bytes, saved := w.borders[y]
		if !saved {
			bytes = w.canvas.row(y)
		}
		row.straight = true
		for i := range row.blocks {
			row.straight = w.load(&row.blocks[i], w.canvas.span(bytes, i*blockSize)) && row.straight
		}
	}
	return row
}

func (w *worker) guideRow(y int) []block {
	row, stale := w.widened.slot(y)
	if stale {
		lines, cell := w.guide.row(y), w.guide.cell
		for i := range row.blocks {
			x := i * blockSize
			w.kernels.widen(&row.blocks[i], lines[x/cell:], cell, min(blockSize, w.canvas.width-x))
		}
	}
	return row.blocks
}

// surroundings is what regrain needs to know of the rows around one.
type surroundings struct {
	here, down   []block
	above, below []block // of the guide
	share        float32 // of below
}

func (w *worker) surroundings(y int) surroundings {
	if y != w.upOf {
		up, here := w.original(max(y-1, 0)).blocks, w.original(y).blocks
		for i, pulls := range w.up {
			w.kernels.attract(pulls, &up[i], &here[i], min(blockSize, w.canvas.width-i*blockSize))
		}
	}
	w.upOf = y + 1
	above, below, share := w.guide.between(y)
	return surroundings{
		here:  w.original(y).blocks,
		down:  w.original(min(y+1, w.canvas.height-1)).blocks,
		above: w.guideRow(above), below: w.guideRow(below), share: share,
	}
}

// removeGrain returns the base of block i of a row, which has n pixels. The blocks must come in order.
func (w *worker) removeGrain(s *surroundings, i, n int) *block {
	src, shifted, right := &s.here[i], &w.scratch[0], &w.scratch[1]
	for ch := range src {
		copy(shifted[ch][:], src[ch][1:n])
		if shifted[ch][n-1] = src[ch][n-1]; i+1 < len(s.here) {
			shifted[ch][n-1] = s.here[i+1][ch][0]
		}
	}
	w.kernels.attract(right, src, shifted, n)
	w.kernels.attract(w.down, src, &s.down[i], n)
	if i == 0 { // at the picture's edges, a pixel is its own neighbour
		w.kernels.attract(shifted, src, src, 1)
		w.across = [4]float32{3: shifted[3][0]}
	}
	for ch := range right {
		copy(shifted[ch][1:n], right[ch][:])
		shifted[ch][0], w.across[ch] = w.across[ch], right[ch][n-1]
	}
	w.kernels.despeckle(&w.base, src, shifted, right, w.up[i], w.down, float32(w.Regrain), n)
	w.up[i], w.down = w.down, w.up[i]
	w.kernels.soften(&w.base, &s.above[i], &s.below[i], s.share, n)
	return &w.base
}

func (w *worker) gradeRow(y int) {
	var around surroundings
	if w.guide != nil {
		around = w.surroundings(y)
	}
	var light fieldRows
	if w.Lighting != nil {
		light = w.between(&w.Lighting.Field, w.lighting, y)
	}
	var places fieldRows
	if w.Second != nil {
		places = w.between(&w.Second.Field, w.second, y)
	}
	second := w.Second != nil && w.Second.reaches(places.row)
	if w.weights != nil {
		w.masks.Row(w.weights, w.Area.Min.Y+y)
	}
	if w.absent != nil {
		w.before = append(w.before[:0], w.canvas.row(y)...)
		defer w.absent.restore(w.canvas.row(y), w.before, w.canvas.deep)
	}
	row, noise := w.original(y), &ditherTile()[y%ditherRows]
	for i := range row.blocks {
		x := i * blockSize
		n := min(blockSize, w.canvas.width-x)
		src := &row.blocks[i]
		base := src
		if w.guide != nil {
			base = w.removeGrain(&around, i, n)
		}
		lit := base
		if l := w.Lighting; l != nil {
			lit = &w.lit
			w.kernels.relight(lit, base, &light.above[i], &light.below[i], light.share, l.Offset, l.Toe, n)
		}
		if w.byCells {
			w.Table.fillCells(w.known, lit, n)
		}
		w.kernels.lookup(&w.out, lit, w.Table, &w.scratch, n)
		if second {
			w.kernels.lookupAgain(&w.other, lit, w.Second.table, &w.scratch, n)
			w.kernels.mix(&w.out, &w.other, &places.above[i], &places.below[i], places.share, n)
		}
		if w.Exact != nil {
			w.mapExactly(lit, n)
		}
		w.kernels.finish(&w.out, src, base, noise, &w.finishing, n)
		if w.InGain != 0 {
			w.out.scale(n, 1/w.OutGain)
			w.scratch[0] = *src
			src = &w.scratch[0]
			src.scale(n, 1/w.InGain)
		}
		if w.weights != nil {
			w.kernels.blend(&w.out, src, (*plane)(w.weights[w.Area.Min.X+x:]), n)
		}
		if w.Rooted {
			w.out.each(n, func(v float32) float32 { return v * abs(v) / 255 })
		}
		if !row.straight {
			w.out.premultiply(src[3][:n])
		}
		w.canvas.store(w.kernels, w.canvas.span(w.canvas.row(y), x), &w.out)
	}
}

func (w *worker) mapExactly(base *block, n int) {
	for i := range n {
		if w.InGain != 0 && max(base[0][i], base[1][i], base[2][i]) <= 255 {
			continue
		}
		rgb := w.Exact([3]float64{float64(base[0][i]) / 255, float64(base[1][i]) / 255, float64(base[2][i]) / 255})
		w.out[0][i], w.out[1][i], w.out[2][i] = float32(255*rgb[0]), float32(255*rgb[1]), float32(255*rgb[2])
	}
}

func (b *block) premultiply(alphas []float32) {
	for ch := range 3 {
		for i, alpha := range alphas {
			b[ch][i] = min(b[ch][i], 255) * alpha / 255
		}
	}
}
