package album

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestAShootFromAnOldRevisionIsNotSaved(t *testing.T) {
	a := New()
	if !a.Save(Shoot{Reference: 1}, 0) || a.Save(Shoot{Reference: 2}, 0) {
		t.Error("of two shoots from one revision, the first alone should be saved")
	}
	if held := a.Contents(); held.Shoot.Reference != 1 || !a.Save(Shoot{}, held.Revision) {
		t.Errorf("the album has %+v", held)
	}
}

func TestOnlyTheOldestUnusedUploadsMakeRoom(t *testing.T) {
	const count = 1024
	a, data := New(), make([]byte, MaxUploadBytes/count)
	a.AddPicture(&Picture{Name: "named.jpg"})
	shoot := NewShoot()
	for range count {
		p := &Picture{Uploaded: true, Data: data}
		a.AddPicture(p)
		shoot.Photos = append(shoot.Photos, p.ID)
	}
	a.Save(shoot, 0)
	if a.Contents().Admit("more.jpg", 1) == nil {
		t.Error("a full album has room")
	}

	shoot.Photos = slices.DeleteFunc(slices.Clone(shoot.Photos), func(id int) bool { return id == 5 || id == 9 })
	a.Save(shoot, 1)
	if err := a.Contents().Admit("more.jpg", 1); err != nil {
		t.Error(err)
	}
	a.AddPicture(&Picture{Uploaded: true, Data: data[:1]})
	for id, want := range map[int]bool{1: true, 2: true, 5: false, 9: true} {
		if held := a.Contents().Picture(id) != nil; held != want {
			t.Errorf("picture %d is held: %v, want %v", id, held, want)
		}
	}
}

func TestMasksInUseOutlastNewerOnes(t *testing.T) {
	a, data := New(), make([]byte, maxMaskBytes/4)
	a.Save(Shoot{Edits: map[int]Edit{1: {Mask: "a", Patches: Patches{ReferenceMask: "b"}}}}, 0)
	for _, id := range []string{"a", "b", "c", "d", "e"} {
		a.AddMask(&Mask{id, data})
	}
	for id, want := range map[string]bool{"a": true, "b": true, "c": false, "d": true, "e": true} {
		if held := a.Contents().Mask(id) != nil; held != want {
			t.Errorf("mask %s is held: %v, want %v", id, held, want)
		}
	}
}

func TestAKeyNamesOneVersionOfAFile(t *testing.T) {
	a, p := New(), &Picture{Name: filepath.Join(t.TempDir(), "a.jpg")}
	a.AddPicture(p)
	var keys []string
	for _, text := range []string{"old", "newer"} {
		if err := os.WriteFile(p.Name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		keys = append(keys, p.Current().Key())
	}
	for i, key := range keys {
		if v, held := a.Contents().Version(key); !held || (v.Check() == nil) != (i == 1) {
			t.Errorf("version %d, %s, gives %v", i, key, v.Check())
		}
	}
}
