package formats

import (
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/crease/crease/internal/model/cell"
)

// A converter appends a Parquet value as the cell that it would be in CSV.
type converter func(*cell.Builder, parquet.Value)

// leafElements returns the entries of a file's schema that hold values, by column index.
func leafElements(file *parquet.File) (leaves []*format.SchemaElement) {
	schema := file.Metadata().Schema
	for i := range schema {
		if e := &schema[i]; i > 0 && e.Type.Valid && e.NumChildren.V == 0 {
			leaves = append(leaves, e)
		}
	}
	return leaves
}

// parquetConverter returns nil for a type that no cell can hold.
func parquetConverter(t parquet.Type, element *format.SchemaElement) converter {
	// parquet-go's types also cover the annotations of old writers, but lack 16-bit floats.
	logical := element.LogicalType.Value
	if known := t.LogicalType(); known != nil && known.Value != nil {
		logical = known.Value
	}
	kind := parquet.Kind(element.Type.V)
	switch logical := logical.(type) {
	case nil, *format.StringType, *format.EnumType, *format.JsonType, *format.NullType:
		return plainConverter(kind)
	case *format.IntType:
		if logical.IsSigned {
			return plainConverter(kind)
		}
		return appendUnsigned
	case *format.DecimalType:
		exponent := "e" + strconv.Itoa(-int(logical.Scale))
		return func(b *cell.Builder, v parquet.Value) { appendDecimal(b, v, exponent) }
	case *format.DateType:
		return func(b *cell.Builder, v parquet.Value) { appendTime(b, time.Unix(wholeNumber(v)*secondsPerDay, 0)) }
	case *format.TimeType:
		unit := int64(logical.Unit.Value.Duration())
		return func(b *cell.Builder, v parquet.Value) { b.AppendText(formatClock(wholeNumber(v) * unit)) }
	case *format.TimestampType:
		unit := int64(logical.Unit.Value.Duration())
		return func(b *cell.Builder, v parquet.Value) {
			perSecond := int64(time.Second) / unit
			appendTime(b, time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*unit))
		}
	case *format.UUIDType:
		return func(b *cell.Builder, v parquet.Value) { b.AppendText(uuid.UUID(v.ByteArray()).String()) }
	case *format.Float16Type:
		return func(b *cell.Builder, v parquet.Value) {
			b.AppendNumber(halfFloat(binary.LittleEndian.Uint16(v.ByteArray())))
		}
	}
	return nil
}

const secondsPerDay = 24 * 60 * 60

func plainConverter(kind parquet.Kind) converter {
	switch kind {
	case parquet.Boolean:
		return func(b *cell.Builder, v parquet.Value) { b.AppendText(strconv.FormatBool(v.Boolean())) }
	case parquet.Int32, parquet.Int64:
		return func(b *cell.Builder, v parquet.Value) { appendInteger(b, wholeNumber(v)) }
	case parquet.Int96:
		return appendSparkTimestamp
	case parquet.Float:
		return func(b *cell.Builder, v parquet.Value) { appendSingle(b, v.Float()) }
	case parquet.Double:
		return func(b *cell.Builder, v parquet.Value) { b.AppendNumber(v.Double()) }
	case parquet.ByteArray: // Old writers do not mark their text as such.
		return func(b *cell.Builder, v parquet.Value) { appendWord(b, v.ByteArray()) }
	}
	return nil
}

func wholeNumber(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func appendWord(b *cell.Builder, text []byte) {
	b.Cells = append(b.Cells, b.InternBytes(cell.CleanBytes(text)))
}

// longestExact bounds the integers of 15 digits. A longer one keeps its
// spelling, since a float64 might merge it with its neighbour.
const longestExact = 1e15

func appendInteger(b *cell.Builder, n int64) {
	if n > -longestExact && n < longestExact {
		b.AppendNumber(float64(n))
	} else {
		b.AppendText(strconv.FormatInt(n, 10))
	}
}

func appendUnsigned(b *cell.Builder, v parquet.Value) {
	n := v.Uint64()
	if v.Kind() == parquet.Int32 {
		n = uint64(v.Uint32())
	}
	if n < longestExact {
		b.AppendNumber(float64(n))
	} else {
		b.AppendText(strconv.FormatUint(n, 10))
	}
}

// appendSingle takes a float32 for the shortest decimal that gives it: 0.1, not 0.10000000149.
func appendSingle(b *cell.Builder, v float32) {
	var buffer [24]byte
	if x, n := cell.ScanPlain(strconv.AppendFloat(buffer[:0], float64(v), 'e', -1, 32), '.'); n > 0 {
		b.Cells = append(b.Cells, x)
	} else {
		b.AppendNumber(float64(v))
	}
}

// appendDecimal goes by way of the digits, so that it rounds as they would in text.
func appendDecimal(b *cell.Builder, v parquet.Value, exponent string) {
	const mostBytes = 64 // Twice the widest decimal in use.
	var buffer [48]byte
	digits := buffer[:0]
	if kind := v.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
		digits = strconv.AppendInt(digits, wholeNumber(v), 10)
	} else if bytes := v.ByteArray(); len(bytes) <= mostBytes {
		// The bytes are in two's complement, with the highest first.
		n := new(big.Int).SetBytes(bytes)
		if len(bytes) > 0 && bytes[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
		digits = n.Append(digits, 10)
	}
	if exponent == "e0" && len(digits) > len("999999999999999") {
		b.AppendText(string(digits))
	} else if number, err := strconv.ParseFloat(string(digits)+exponent, 64); err == nil {
		b.AppendNumber(number)
	} else {
		b.AppendNumber(math.Inf(1)) // It is reported if the column is used.
	}
}

func appendTime(b *cell.Builder, moment time.Time) {
	var buffer [40]byte
	appendWord(b, appendMoment(buffer[:0], moment))
}

// appendSparkTimestamp reads the 96 bits of Spark, Hive and Impala: nanoseconds, and then the Julian day.
func appendSparkTimestamp(b *cell.Builder, v parquet.Value) {
	const julianDayOf1970 = 2440588
	words := v.Int96()
	appendTime(b, time.Unix((int64(words[2])-julianDayOf1970)*secondsPerDay, int64(words[1])<<32|int64(words[0])))
}

// halfFloat returns the value of an IEEE 754 number of 16 bits.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var size float64
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		size = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		size = math.Inf(1)
	default:
		size = math.NaN()
	}
	if bits>>15 == 1 {
		return -size
	}
	return size
}

// A textBudget holds the columns that are read together to the limit on distinct text.
type textBudget struct{ bytes atomic.Int64 }

func (t *textBudget) spend(newWords []string) error {
	bytes := 0
	for _, word := range newWords {
		bytes += len(word) + wordOverhead
	}
	return checkText(t.bytes.Add(int64(bytes)))
}
