package cli

import (
	"regexp"
	"strings"

	"github.com/alecthomas/kong"
)

// settingTypes are the library's structs whose fields mostly have a flag of the
// same name. Other prefixes are left alone: Sales.Target may be a user's column.
var settingTypes = []string{"Options", "Roles", "ReadOptions", "Settings"}

// flagNames maps the library's name for a setting, in lower case, to the flag
// that sets it in the running command.
type flagNames map[string]string

// newFlagNames pairs --max-features with Options.MaxFeatures, and so on. A flag
// whose setting has another name says so in a tag, which takes precedence:
//
//	Reg string `option:"Options.Regularizer"`
//	Q   float64 `option:"Lq.Q,GroupLq.Q"`
func newFlagNames(flags []*kong.Flag) flagNames {
	names := flagNames{}
	for _, flag := range flags {
		for _, settingType := range settingTypes {
			names[strings.ToLower(settingType+"."+strings.ReplaceAll(flag.Name, "-", ""))] = "--" + flag.Name
		}
	}
	for _, flag := range flags {
		for _, option := range strings.FieldsFunc(flag.Tag.Get("option"), func(r rune) bool { return r == ',' || r == ' ' }) {
			names[strings.ToLower(option)] = "--" + flag.Name
		}
	}
	return names
}

var (
	// quotedOrWord takes a quotation or a path whole, so that no part of one is replaced.
	quotedOrWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[\pL\pN_./\\-]*[\pL\pN_]`)
	goField      = regexp.MustCompile(`^[A-Z]\w*\.[A-Z]\w*$`)
)

// InFlags rewrites the Go names of settings in a library's message, such as
// Options.MaxFeatures, as the flags of the running command. Text in double quotes
// stays, and so does a name that no flag sets. Errors and Warnf need no call of
// it; a warning that goes into JSON or a page does.
func (s Streams) InFlags(message string) string {
	return quotedOrWord.ReplaceAllStringFunc(message, func(word string) string {
		if flag, ok := s.flags[strings.ToLower(word)]; ok && goField.MatchString(word) {
			return flag
		}
		return word
	})
}
