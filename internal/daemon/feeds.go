package daemon

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/reliad/reliad/internal/config"
	"github.com/reliad/reliad/internal/feed"
	"github.com/reliad/reliad/internal/observe"
)

// feeds runs a goroutine for each feed of the latest configuration.
type feeds struct {
	configs  mailbox[*config.Config]
	readings chan *observe.FeedReading
}

func newFeeds() feeds {
	return feeds{configs: newMailbox[*config.Config](), readings: make(chan *observe.FeedReading)}
}

// run returns when ctx has ended and no feed is being read.
func (f feeds) run(ctx context.Context, epoch time.Time) {
	current := &config.Config{}
	stop := func() {}
	for {
		select {
		case next := <-f.configs:
			if slices.Equal(next.Feeds, current.Feeds) && slices.Equal(next.Discovery.Ignore, current.Discovery.Ignore) {
				continue
			}
			stop()
			current = next
			stop = start(ctx, func(ctx context.Context) {
				var readers sync.WaitGroup
				for i := range next.Feeds {
					readers.Go(func() { feed.Run(ctx, next.Feeds[i].Settings(next.Discovery.Ignore), epoch, f.readings) })
				}
				readers.Wait()
			})
		case <-ctx.Done():
			stop()
			return
		}
	}
}
