//go:build cuda

package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/otcolor/otcolor/internal/cudatest"
	"github.com/otcolor/otcolor/internal/testenv"
	"github.com/otcolor/otcolor/internal/testimage"
)

func TestCUDATransfersAPhoto(t *testing.T) {
	w := newWorkshop(t)
	src, ref := testenv.Photo(t, "chelsea.png"), testenv.Photo(t, "rocket.jpg")
	cmd := w.command("otcolor", "--device", "cuda", "--match", "palette", "--json", src, ref, "-o", "gpu.png")
	cmd.Env = append(cmd.Env, cudatest.Environ(t)...)
	if out := w.finish(cmd); !strings.Contains(out, `"kernel":"cuda"`) {
		t.Errorf("the report does not name the GPU: %s", out)
	}
	testimage.CheckGraded(t, w.get("gpu.png"), testimage.Read(t, src), testimage.Read(t, ref))

	w.run("otcolor", "--device", "cpu", "--match", "palette", src, ref, "-o", "cpu.png")
	if difference := testimage.Difference(t, w.get("gpu.png"), w.get("cpu.png")); difference != 0 {
		t.Errorf("the picture is %g ΔE from the CPU's", difference)
	}
}

func TestCUDAWithoutADriverOrAGPU(t *testing.T) {
	w := newWorkshop(t)
	photo := testenv.Photo(t, "chelsea.png")
	cmd := w.command("otcolor", "--device", "cuda", photo, testenv.Photo(t, "rocket.jpg"), "-o", "out.png")
	cmd.Env = append(cmd.Env, "CUDA_VISIBLE_DEVICES=-1") // in case there is one
	out, _ := cmd.CombinedOutput()
	named := bytes.Contains(out, []byte("no NVIDIA driver was found")) || bytes.Contains(out, []byte("found no GPU"))
	if code := cmd.ProcessState.ExitCode(); code != 1 || !named || !bytes.Contains(out, []byte("use --device cpu")) {
		t.Errorf("exit code %d: %s", code, out)
	}
	if _, err := os.Stat(w.path("out.png")); err == nil {
		t.Error("a picture was written")
	}
}

func TestCUDAIsNotLinkedWithoutTheTag(t *testing.T) {
	w := newWorkshop(t)
	goTool := func(args ...string) string {
		return w.finish(exec.CommandContext(t.Context(), testenv.Program(t, "go"), args...))
	}
	for tags, want := range map[string]bool{"": false, "cuda": true} {
		if got := strings.Contains(goTool("list", "-deps", "-tags="+tags, "."), "/internal/cuda\n"); got != want {
			t.Errorf("with tags %q, importing internal/cuda is %t", tags, got)
		}
	}
	if testing.Short() {
		return
	}
	goTool("build", "-tags=", "-buildvcs=false", "-o", w.path("plain"), ".")
	binary, err := os.ReadFile(w.path("plain"))
	if err != nil {
		t.Fatal(err)
	}
	for _, trace := range []string{"internal/cuda", "libcuda.so", "nvcuda.dll", "cuLaunchKernel", ".visible .entry"} {
		if bytes.Contains(binary, []byte(trace)) {
			t.Errorf("the plain binary holds %q", trace)
		}
	}
}
