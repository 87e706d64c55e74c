package alert_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/reliad/reliad/internal/alert"
	"github.com/reliad/reliad/internal/model"
	"github.com/reliad/reliad/internal/testkit/world"
)

// calm is long enough for any story to be told, and any false one to come out.
const calm = 9 * world.Interval

var ring = []string{"a-b", "b-c", "c-d", "d-a"}

func inEveryOrder(t *testing.T, pairs []string, scenario func(t *testing.T, w *world.World)) {
	for seed := range uint64(25) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { scenario(t, world.New(t, seed, pairs...)) })
	}
}

var linkID = regexp.MustCompile(`(\w+):to-\w+--(\w+):to-\w+`)

// brief writes an alert as "+kind sites <cause", with links as "a-b".
func brief(a model.Alert) string {
	if a.State == model.Resolved {
		return linkID.ReplaceAllString("-"+string(a.Kind)+" "+a.Subject, "$1-$2")
	}
	cause := a.Cause[:len(a.Cause)-len(a.HangsOn)]
	return linkID.ReplaceAllString(fmt.Sprintf("+%s %s<%s", a.Kind, strings.Join(a.Sites, ","), strings.Join(cause, ",")), "$1-$2")
}

// tells lets the world calm down, and checks all that was sent since the last check.
func tells(t *testing.T, w *world.World, want ...string) []model.Alert {
	t.Helper()
	w.Run(calm)
	return told(t, w, want...)
}

func told(t *testing.T, w *world.World, want ...string) []model.Alert {
	t.Helper()
	alerts := w.Alerts
	w.Alerts = nil
	var got []string
	for _, a := range alerts {
		got = append(got, brief(a))
		t.Log(a.Message)
	}
	slices.Sort(got)
	slices.Sort(want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("alerts (-want +got):\n%s", diff)
	}
	return alerts
}

func TestARingIsCutTwiceAndMended(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		w.Start().Cut("a-b")
		lost := tells(t, w, "+link_down <a-b", "+redundancy_lost b,c,d<a-b")[1]
		if want := []string{w.ID("d-a"), w.ID("b-c"), w.ID("c-d")}; !slices.Equal(lost.HangsOn, want) {
			t.Errorf("the sites hang on %v, want %v", lost.HangsOn, want)
		}
		w.Cut("c-d")
		cut := tells(t, w, "+link_down <c-d", "+site_cut_off b,c<a-b,c-d")[1]
		if want := "Sites b and c are cut off from gateway a: links a:to-b--b:to-a and c:to-d--d:to-c are down."; cut.Message != want {
			t.Errorf("message %q, want %q", cut.Message, want)
		}
		w.Mend("a-b")
		tells(t, w, "-link_down a-b", "-site_cut_off b", "-redundancy_lost a-b", "+redundancy_lost b,c,d<c-d")
		w.Mend("c-d")
		tells(t, w, "-link_down c-d", "-redundancy_lost c-d")
	})
}

func TestTwoLinksInOneDuctAreOneStory(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		w.Start().Cut("a-b", "c-d")
		tells(t, w, "+link_down <a-b", "+link_down <c-d", "+site_cut_off b,c<a-b,c-d", "+redundancy_lost d<c-d")
		w.Mend("a-b", "c-d")
		tells(t, w, "-link_down a-b", "-link_down c-d", "-site_cut_off b", "-redundancy_lost c-d")
	})
}

func TestLinksMendedTogetherLeaveNoSiteSaidToBeInTrouble(t *testing.T) {
	inEveryOrder(t, []string{"a-b", "b-c", "c-d", "d-a", "c-e"}, func(t *testing.T, w *world.World) {
		w.Start().Router("c").Off = true
		w.Run(calm)
		w.PowerOn(w.Router("c"))
		w.Run(calm)
		w.Vantage = nil
		w.Cut("b-c", "c-d", "c-e")
		w.Run(calm)
		w.Mend("b-c", "c-d", "c-e")
		w.Run(calm)
		for _, a := range w.Alerts {
			if strings.Contains(a.Message, "still") {
				t.Errorf("the last word is %q", a.Message)
			}
		}
	})
}

func TestACutThatSilencesThirtyDevicesIsOneAlert(t *testing.T) {
	pairs, sites := []string{"a-b", "b-n10"}, []string{"n10"}
	for i := 11; i < 40; i++ {
		pairs, sites = append(pairs, fmt.Sprintf("n%d-n%d", 10+(i-10)/3, i)), append(sites, fmt.Sprint("n", i))
	}
	inEveryOrder(t, pairs, func(t *testing.T, w *world.World) {
		w.Router("b").Cache = 3 * time.Second
		w.Start().Cut("b-n10")
		tells(t, w, "+link_down <b-n10", "+site_cut_off "+strings.Join(sites, ",")+"<b-n10")
		w.Mend("b-n10")
		tells(t, w, "-link_down b-n10", "-site_cut_off n10")
	})
}

func TestAMonitorBehindTheCutDoesNotBlameTheRest(t *testing.T) {
	inEveryOrder(t, []string{"a-b", "b-c", "c-d"}, func(t *testing.T, w *world.World) {
		w.Vantage = w.Router("d")
		w.Start().Cut("b-c")
		tells(t, w, "+link_down <b-c", "+site_cut_off c,d<b-c")
	})
}

func TestAPathThatMovesIsNotACut(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		w.Router("a").Cache = 3 * time.Second
		w.Start().Cut("a-b")
		tells(t, w, "+link_down <a-b", "+redundancy_lost b,c,d<a-b")
		w.Mend("a-b")
		w.Cut("c-d")
		tells(t, w, "-link_down a-b", "-redundancy_lost a-b", "+link_down <c-d", "+redundancy_lost b,c,d<c-d")
	})
}

func TestADeadRouterIsNamed(t *testing.T) {
	for _, outOfBand := range []bool{false, true} {
		inEveryOrder(t, append(ring, "c-e"), func(t *testing.T, w *world.World) {
			fired := []string{"+link_down <b-c", "+link_down <c-d", "+site_cut_off c,e<c,b-c,c-d", "+redundancy_lost b,d<c,b-c,c-d"}
			resolved := []string{"-link_down b-c", "-link_down c-d", "-site_cut_off c", "-redundancy_lost c"}
			if outOfBand {
				w.Vantage, fired, resolved = nil, append(fired, "+link_down <c-e"), append(resolved, "-link_down c-e")
			}
			w.Router("d").Cache = 3 * time.Second
			w.Start().Router("c").Off = true
			tells(t, w, fired...)
			w.PowerOn(w.Router("c"))
			for _, a := range tells(t, w, resolved...) {
				if a.Kind == alert.SiteCutOff && !strings.Contains(a.Message, "router c had restarted") {
					t.Errorf("the restart is not mentioned: %s", a.Message)
				}
			}
		})
	}
}

func TestADeadGatewayIsOneStory(t *testing.T) {
	inEveryOrder(t, []string{"a-b", "a-c", "a-d"}, func(t *testing.T, w *world.World) {
		w.Vantage = nil
		w.Start().Router("a").Off = true
		tells(t, w, "+link_down <a-b", "+link_down <a-c", "+link_down <a-d", "+site_cut_off b,c,d<a,a-b,a-c,a-d")
	})
}

func TestTwoCutsAroundALiveRouterDoNotBlameIt(t *testing.T) {
	for _, unpolled := range []bool{false, true} {
		inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
			w.Router("c").Unpolled = unpolled
			w.Start().Cut("b-c")
			for len(w.Alerts) < 2 {
				w.Run(10 * time.Millisecond)
			}
			w.Alerts = nil
			w.Cut("c-d")
			tells(t, w, "+link_down <c-d", "+site_cut_off c<b-c,c-d")
		})
	}
}

func TestASilentDeviceIsNoFailure(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		w.Start().Router("c").Mute = true
		w.Run(2 * world.Interval)
		told(t, w)
		w.Run(world.Interval + world.Timeout)
		told(t, w, "+device_silent c<c")
		w.Router("c").Mute = false
		tells(t, w, "-device_silent c")
	})
}

func TestManySilentNeighboursAreOneAlert(t *testing.T) {
	inEveryOrder(t, []string{"a-b", "b-c", "c-d", "d-e", "c-f", "f-g"}, func(t *testing.T, w *world.World) {
		mute := func(on bool, names ...string) {
			for _, name := range names {
				w.Router(name).Mute = on
			}
		}
		w.Start()
		mute(true, "c", "d", "e", "f", "g") // as behind a radio that is up and passes nothing
		tells(t, w, "+device_silent c,d,e,f,g<b-c")
		w.Kill(time.Minute)
		tells(t, w.Start())
		mute(false, "c", "d", "e", "f")
		alerts := tells(t, w, "-device_silent c", "+device_silent g<g")
		if want := "Devices c, d, e and f answer again, but g is still silent."; alerts[0].Message != want {
			t.Errorf("message %q, want %q", alerts[0].Message, want)
		}
		mute(false, "g")
		tells(t, w, "-device_silent g")

		mute(true, "a", "b", "c", "d", "e", "f", "g") // the daemon has lost its own connection
		tells(t, w, "+device_silent a,b,c,d,e,f,g<a")
		mute(false, "a", "b", "c", "d", "e", "f", "g")
		if got := tells(t, w, "-device_silent a")[0].Message; strings.Contains(got, "still") {
			t.Errorf("all are back, and the message is %q", got)
		}
	})
}

func TestADeviceThatStaysSilentAfterARepairIsReported(t *testing.T) {
	w := world.New(t, 1, "a-b").Start()
	w.Cut("a-b")
	w.Router("b").Mute = true
	tells(t, w, "+link_down <a-b", "+site_cut_off b<a-b")
	w.Mend("a-b")
	tells(t, w, "-link_down a-b", "-site_cut_off b", "+device_silent b<b,a-b")
}

func TestALinkAlertIsPromptAndResolvesAfterTwoPolls(t *testing.T) {
	inEveryOrder(t, []string{"a-b"}, func(t *testing.T, w *world.World) {
		w.Start().Cut("a-b")
		w.Run(world.Interval + 250*time.Millisecond)
		if len(w.Alerts) == 0 || w.Alerts[0].Kind != alert.LinkDown {
			t.Fatalf("sent %+v", w.Alerts)
		}
		w.Run(calm)
		w.Alerts = nil
		w.Mend("a-b")
		w.Run(world.Interval / 2)
		told(t, w)
		w.Run(2 * world.Interval)
		told(t, w, "-link_down a-b", "-site_cut_off b")
	})
}

func TestAFlappingLinkIsHeldUntilItIsSteady(t *testing.T) {
	inEveryOrder(t, []string{"a-b"}, func(t *testing.T, w *world.World) {
		flap := func(times int) {
			for range times {
				w.Cut("a-b")
				w.Run(35 * time.Second)
				w.Mend("a-b")
				w.Run(35 * time.Second)
			}
		}
		w.Start()
		flap(2)
		w.Alerts = nil
		flap(10)
		w.Kill(time.Second)
		w.Start()
		flap(10)
		told(t, w, "+link_flapping b<a-b")
		w.Cut("a-b") // for good
		tells(t, w, "+link_down <a-b", "+site_cut_off b<a-b")
		w.Mend("a-b")
		tells(t, w, "-link_down a-b", "-site_cut_off b")
		w.Run(10 * time.Minute)
		told(t, w, "-link_flapping a-b")
	})
}

func TestMaintenanceCoversTheSitesBehindIt(t *testing.T) {
	for _, subject := range []string{"b", "a:to-b"} {
		inEveryOrder(t, []string{"a-b", "b-c", "c-d", "d-b"}, func(t *testing.T, w *world.World) {
			if _, err := w.Start().Core.StartMaintenance(subject, time.Hour); err != nil {
				t.Fatal(err)
			}
			w.Cut("a-b")
			tells(t, w)
			w.Kill(time.Minute)
			tells(t, w.Start())
			w.Mend("a-b")
			if _, err := w.Core.StopMaintenance(subject); err != nil {
				t.Fatal(err)
			}
			tells(t, w)
			if l := w.Link("a-b"); l.Failures != 0 || l.State != model.LinkUp {
				t.Errorf("after the work: %+v", l)
			}
		})
	}
}

func TestMaintenanceHidesNoOtherFault(t *testing.T) {
	inEveryOrder(t, ring, func(t *testing.T, w *world.World) {
		w.Start().Cut("a-b")
		tells(t, w, "+link_down <a-b", "+redundancy_lost b,c,d<a-b")
		if _, err := w.Core.StartMaintenance("a--b", time.Hour); err != nil {
			t.Fatal(err)
		}
		tells(t, w, "-link_down a-b", "-redundancy_lost a-b")
		w.Cut("c-d")
		tells(t, w, "+link_down <c-d", "+site_cut_off b,c<a-b,c-d")
		w.Mend("c-d")
		tells(t, w, "-link_down c-d", "-site_cut_off b")
		w.Run(time.Hour) // the work overruns
		told(t, w, "+link_down <a-b", "+redundancy_lost b,c,d<a-b")
	})
}

func TestARestartRepeatsNothingAndResolvesWhatHealed(t *testing.T) {
	inEveryOrder(t, append(ring, "a-e", "a-f"), func(t *testing.T, w *world.World) {
		w.Start().Cut("b-c", "a-e")
		w.Router("f").Mute = true
		tells(t, w, "+link_down <b-c", "+redundancy_lost b,c,d<b-c", "+link_down <a-e", "+site_cut_off e<a-e", "+device_silent f<f,a-f")
		w.Kill(time.Hour)
		tells(t, w.Start())
		w.Kill(time.Hour)
		w.Mend("b-c", "a-e")
		w.Router("f").Mute = false
		tells(t, w.Start(), "-link_down b-c", "-redundancy_lost b-c", "-link_down a-e", "-site_cut_off e", "-device_silent f")
	})
}
