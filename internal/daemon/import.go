package daemon

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/reliad/reliad/internal/importer"
	"github.com/reliad/reliad/store"
)

// importAttempts is how often an import is planned, should the links keep changing under it.
const importAttempts = 3

var errNoLinks = errors.New("the daemon has not found its links yet; wait until `reliad status` shows them, and try again")

func (d *daemon) importHandler(running context.Context) http.Handler {
	return importer.Handler(func(client context.Context, request *importer.Request) (*importer.Account, error) {
		return d.importLog(running, client, request)
	})
}

// importLog carries out a request. The loop only lends its view and takes the new evidence, so it goes on with polls
// and alerts meanwhile. A client that hangs up stops the import unless that is stored; running ends with the daemon.
func (d *daemon) importLog(running, client context.Context, request *importer.Request) (account *importer.Account, err error) {
	for range importAttempts {
		account, err = d.storeImport(client, request)
		if !errors.Is(err, store.ErrOutdated) {
			break
		}
	}
	if err != nil || request.DryRun || len(account.Links) == 0 {
		return account, err
	}
	d.log.Info("log imported", "links", len(account.Links), "outages", account.Added.Outages, "since", account.Since, "until", account.Until)
	if err := d.adoptImport(running); err != nil {
		return nil, fmt.Errorf("the log is imported, and will count from the daemon's next start: %w", err)
	}
	return account, nil
}

func (d *daemon) storeImport(ctx context.Context, request *importer.Request) (*importer.Account, error) {
	// Each question to the loop has its changes stored. The view that is used comes
	// after the history, so that the store notices any rename that parts the two.
	if _, err := d.network(ctx); err != nil {
		return nil, err
	}
	h, err := backend{d}.History()
	if err != nil {
		return nil, err
	}
	net, err := d.network(ctx)
	if err != nil {
		return nil, err
	}
	if len(net.View.Links) == 0 || (net.View.Discovering && net.View.Partial()) {
		return nil, errNoLinks
	}
	plan, err := importer.NewPlan(request, net, h)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", request.Source, err)
	}
	if len(plan.Pasts) == 0 || ctx.Err() != nil {
		return &plan.Account, ctx.Err()
	}

	plan.Account.Room, err = d.store.Import(h, plan.Pasts, request.DryRun)
	switch {
	case err == nil:
		return &plan.Account, nil
	case errors.Is(err, store.ErrNoRoom):
		return nil, fmt.Errorf("nothing was imported, since %w; raise store.max_size and restart, or import less with --since", err)
	default:
		return nil, fmt.Errorf("nothing was imported, since the database could not be written: %w", err)
	}
}

func (d *daemon) network(ctx context.Context) (importer.Network, error) {
	return ask(ctx, d.loop, func(l *loop) (importer.Network, error) {
		view, origins := l.core.Links()
		return importer.Network{View: view, Origins: origins}, nil
	})
}

// adoptImport hands the core the imported evidence, under ids that the store and the core agree on.
func (d *daemon) adoptImport(ctx context.Context) error {
	for {
		net, err := d.network(ctx)
		if err != nil {
			return err
		}
		evidence := d.store.ImportedEvidence()
		taken, err := ask(ctx, d.loop, func(l *loop) (bool, error) { return l.core.SetImported(evidence, net.View), nil })
		if taken || err != nil {
			return err
		}
	}
}
