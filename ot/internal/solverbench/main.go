// Command solverbench times "otcolor distance" on DOTmark images and random
// fields, and rewrites the solver tables in docs/.
// Run it from the top of the repository:
//
//	go run ./ot/internal/solverbench -dotmark DIR
//
// DIR holds the images as NAME.png, and exact.csv with the columns source,
// target, size and cost. Every result is checked against the costs known.
// The tables "rough" and "points" make their own problems, and need no DIR.
//
// A table replaces the lines between <!-- solverbench:NAME --> and
// <!-- /solverbench --> in its page.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/otcolor/otcolor/internal/atomicfile"
)

type config struct {
	dotmark, pairs, docs string
	peer                 string
	peerMax              int
	tables, solvers      []string
	baselines            []string
	sizes                []int // nil leaves each table its own
	runs                 int
	timeout              time.Duration
}

// A table is one of the marked regions in the docs.
type table struct {
	page  string
	sizes []int
	rows  func(b *bench, ctx context.Context, sizes []int) (string, error)
}

var tables = map[string]table{
	"hot":     {"performance.md", []int{32, 64, 128, 256, 512, 1024}, (*bench).hotTable},
	"points":  {"choosing-a-solver.md", []int{128}, (*bench).pointsTable},
	"rough":   {"performance.md", []int{128, 256, 512, 1024}, (*bench).roughTable},
	"solvers": {"choosing-a-solver.md", []int{16, 32, 64, 128}, (*bench).solversTable},
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("solverbench: ")
	c, err := parseFlags(os.Args[1:])
	if err != nil {
		log.Print(err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, c, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func parseFlags(args []string) (c config, err error) {
	flags := flag.NewFlagSet("solverbench", flag.ExitOnError)
	flags.StringVar(&c.dotmark, "dotmark", "", "`folder` of DOTmark images and exact.csv")
	flags.StringVar(&c.pairs, "pairs", "classic", "use the pairs in exact.csv whose source starts with this `prefix`")
	flags.StringVar(&c.docs, "docs", "docs", "`folder` of pages to rewrite; empty only prints the tables")
	flags.StringVar(&c.peer, "peer", "", "`program` that runs LEMON on two CSV grids and prints the cost first")
	flags.IntVar(&c.peerMax, "peer-max", 128, "largest `size` to give the peer")
	flags.IntVar(&c.runs, "runs", 3, "take the fastest of this many runs of a command that ends within 2 s")
	flags.DurationVar(&c.timeout, "timeout", 30*time.Second, "limit on one run of otcolor in the solvers table")
	names := flags.String("tables", "hot,solvers,points,rough", "tables to make") // rough last: drawing it raises the peak that children inherit
	solvers := flags.String("solvers", "hot,admm,exact,sinkhorn,greenkhorn", "rows of the solvers table at every size")
	baselines := flags.String("baselines", "primal-admm,entropic-admm,penalty,admm-penalty,alm,interior", "more rows, at its first size only")
	flags.Func("sizes", "grid `sizes` (default: each table's own)", func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			size, err := strconv.Atoi(text)
			if err != nil {
				return err
			}
			c.sizes = append(c.sizes, size)
		}
		slices.Sort(c.sizes)
		return nil
	})
	_ = flags.Parse(args) // exits on an error
	list := func(text string) []string { return strings.FieldsFunc(text, func(r rune) bool { return r == ',' }) }
	c.tables, c.solvers, c.baselines = list(*names), list(*solvers), list(*baselines)
	switch {
	case c.dotmark == "" && (slices.Contains(c.tables, "hot") || slices.Contains(c.tables, "solvers")) || flags.NArg() > 0:
		return c, errors.New("give the images' folder with -dotmark; -h lists the flags")
	case slices.ContainsFunc(c.tables, func(name string) bool { return tables[name].rows == nil }):
		return c, errors.New("-tables takes any of hot, points, rough and solvers")
	}
	return c, nil
}

func run(ctx context.Context, c config, stdout io.Writer) error {
	// A missing marker should not cost a whole run.
	for _, name := range c.tables {
		if _, _, err := c.cutPage(name); err != nil {
			return err
		}
	}
	scratch, err := os.MkdirTemp("", "solverbench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	b, err := newBench(c, scratch)
	if err != nil {
		return err
	}
	build := exec.CommandContext(ctx, "go", "build", "-o", b.otcolor, "github.com/otcolor/otcolor/cmd/otcolor")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building otcolor: %w\n%s", err, out)
	}
	for _, name := range c.tables {
		sizes := c.sizes
		if sizes == nil {
			sizes = tables[name].sizes
		}
		text, err := tables[name].rows(b, ctx, sizes)
		if err != nil {
			return err
		}
		text = "\n" + text + b.method() + "\n\n"
		fmt.Fprint(stdout, text)
		if err := c.rewritePage(ctx, name, text); err != nil {
			return err
		}
	}
	return nil
}

func (c config) page(table string) string { return filepath.Join(c.docs, tables[table].page) }

// cutPage returns the text above and below a table, with the markers.
func (c config) cutPage(table string) (above, below string, err error) {
	if c.docs == "" {
		return "", "", nil
	}
	page, err := os.ReadFile(c.page(table))
	if err != nil {
		return "", "", err
	}
	begin, end := "<!-- solverbench:"+table+" -->", "<!-- /solverbench -->"
	above, rest, _ := strings.Cut(string(page), begin)
	_, below, found := strings.Cut(rest, end)
	if !found {
		return "", "", fmt.Errorf("%s has no %s followed by %s", c.page(table), begin, end)
	}
	return above + begin + "\n", end + below, nil
}

func (c config) rewritePage(ctx context.Context, table, text string) error {
	above, below, err := c.cutPage(table)
	if err != nil || c.docs == "" {
		return err
	}
	return atomicfile.Write(ctx, c.page(table), func(w io.Writer) error {
		_, err := io.WriteString(w, above+text+below)
		return err
	})
}
