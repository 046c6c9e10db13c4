package datasets

import (
	"errors"
	"fmt"
	"strings"

	"github.com/crease/crease/internal/model/cell"
)

// Roles say what the columns of a table are for. Each column is given by its
// name or its position from 1. The zero value guesses everything.
type Roles struct {
	// Target (--target) is the column to predict. The default is one named
	// target, label, outcome, class or y, or else the last. Several columns of
	// numbers are given as "a,b,c"; a column whose own name has commas matches first.
	Target string
	// Task (--task) defaults to what the target's values suggest.
	Task Task
	// Weights (--weights) is a column of row weights, finite and not negative.
	Weights string
	// Balance (--balance) scales the weights so that each class has the same total.
	Balance bool
	// Exposure (--exposure) is a column of numbers above 0, such as the years that
	// a policy ran, to which the target is taken to be proportional.
	Exposure string
	// Event (--event) is a column of yes or no, or of 1 or 0: whether the target,
	// a survival time, ended in the event, or the case was only followed that long.
	Event string
	// FoldBy (--fold-by) is a column whose equal values mark a group of rows, such
	// as one patient's, that no split may part. It is an input only if Keep or
	// Categorical names it.
	FoldBy string
	// OrderBy (--order-by) is a column of dates or numbers. The rows held out are
	// then always later than those trained on. It is an input unless Drop names it.
	OrderBy string
	// Drop (--drop) lists columns to leave out.
	Drop []string
	// Categorical (--categorical) lists columns to use as categories, even if
	// they look like numbers, identifiers or free text.
	Categorical []string
	// Keep (--keep) lists columns to use even if they look like identifiers.
	Keep []string
	// AsGiven uses every column of numbers that has no other role as one input, in
	// its order, even if it is constant or empty or looks like codes, dates or
	// identifiers. A constant one gets the scale 1.
	AsGiven bool
}

// A cast is Roles with its columns found.
type cast struct {
	Roles
	targets                                   []*Column
	weights, exposure, event, foldBy, orderBy *Column
	drop, categorical, keep                   map[*Column]bool
	// sole holds the field of Roles for each column that can have no other role.
	sole map[*Column]string

	table *Table
	err   error // The first mistake in the roles.
}

func newCast(t *Table, roles Roles) (*cast, error) {
	c := &cast{Roles: roles, table: t, sole: map[*Column]string{}}
	c.err = checkChoice("Roles.Task", roles.Task, Regression, Classification)
	for _, name := range splitNames(t, roles.Target) {
		c.targets = append(c.targets, c.claim("Roles.Target", name))
	}
	c.weights, c.exposure = c.claim("Roles.Weights", roles.Weights), c.claim("Roles.Exposure", roles.Exposure)
	c.event = c.claim("Roles.Event", roles.Event)
	c.foldBy, c.orderBy = c.find("Roles.FoldBy", roles.FoldBy), c.find("Roles.OrderBy", roles.OrderBy)
	c.drop, c.keep = c.set("Roles.Drop", roles.Drop), c.set("Roles.Keep", roles.Keep)
	c.categorical = c.set("Roles.Categorical", roles.Categorical)
	if c.err != nil {
		return nil, c.err
	}
	for _, target := range c.targets {
		if c.drop[target] {
			return nil, bothError(target, "Roles.Target", "Roles.Drop")
		}
	}
	switch {
	case c.foldBy != nil && c.orderBy != nil:
		return nil, errors.New("give Roles.FoldBy or Roles.OrderBy, not both: the first scores the model on new groups, and the second on later rows")
	case c.event != nil && len(c.targets) > 1:
		return nil, fmt.Errorf("the events of Roles.Event go with one survival time, but Roles.Target names %d columns", len(c.targets))
	case c.sole[c.foldBy] == "Roles.Target":
		return nil, bothError(c.foldBy, "Roles.Target", "Roles.FoldBy")
	}
	return c, nil
}

func bothError(c *Column, role, other string) error {
	if role == other {
		return fmt.Errorf("%s is in %s twice", cell.Quote(c.name), role)
	}
	return fmt.Errorf("%s cannot be both %s and %s", cell.Quote(c.name), role, other)
}

// splitNames splits a list at its commas, but not at those within a column's name.
func splitNames(t *Table, list string) (names []string) {
	if list == "" {
		return nil
	}
	for parts := strings.Split(list, ","); len(parts) > 0; {
		n := len(parts)
		for ; n > 1; n-- {
			if _, found := t.index.Find(strings.Join(parts[:n], ",")); found {
				break
			}
		}
		if name := strings.Join(parts[:n], ","); name != "" {
			names = append(names, name)
		}
		parts = parts[n:]
	}
	if names == nil {
		return []string{list} // For the error that there is no such column.
	}
	return names
}

func (c *cast) find(role, name string) *Column {
	if name == "" || c.err != nil {
		return nil
	}
	column, err := c.table.Column(name)
	if err != nil {
		c.err = fmt.Errorf("%s: %w", role, err)
	}
	return column
}

// claim is find for a role that rules out the others.
func (c *cast) claim(role, name string) *Column {
	column := c.find(role, name)
	if column == nil {
		return nil
	}
	if other := c.sole[column]; other != "" {
		c.err = bothError(column, other, role)
	}
	c.sole[column] = role
	return column
}

func (c *cast) set(role string, names []string) map[*Column]bool {
	columns := map[*Column]bool{}
	for _, name := range names {
		if column := c.find(role, name); column != nil {
			columns[column] = true
		}
	}
	return columns
}

// reading returns the column as categories if they were asked for, and otherwise as it is.
func (c *cast) reading(column *Column) *Column {
	if c.categorical[column] {
		return column.asCategories()
	}
	return column
}
