// Package record keeps typed values in the store's records, as JSON.
package record

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/reliad/reliad/store"
)

// Put returns the record that stores value.
func Put[T any](table, key string, value T) store.Record {
	return store.Record{Table: table, Key: key, Value: Encode(value)}
}

// Delete returns the record that removes a value.
func Delete(table, key string) store.Record { return store.Record{Table: table, Key: key} }

// Encode returns value as JSON. It panics on a value that JSON cannot hold,
// which only a mistake in the program can make.
func Encode[T any](value T) []byte {
	data, err := json.Marshal(value)
	if err != nil {
		panic(fmt.Sprintf("record: %T: %v", value, err))
	}
	return data
}

// Each calls take with every record that can be read as a T, and reports the rest.
func Each[T any](records []store.Record, take func(key string, value T)) error {
	var errs []error
	for _, r := range records {
		var value T
		if err := json.Unmarshal(r.Value, &value); err != nil {
			errs = append(errs, fmt.Errorf("%s: %q: %w", r.Table, r.Key, err))
			continue
		}
		take(r.Key, value)
	}
	return errors.Join(errs...)
}
