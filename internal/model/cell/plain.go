package cell

import (
	"math"
	"strconv"
	"strings"
)

// ScanPlain reads a number like -12.5 or 3e8 from the start of data, correctly
// rounded, and returns it with its length. The length is 0 if there is none, or
// if it is infinite or a code (see IsCode). A mark of 0 admits no fraction.
//
// Nearly every byte of a large file goes through here.
func ScanPlain(data []byte, mark byte) (c Cell, length int) {
	i := 0
	if len(data) > 0 && (data[0] == '-' || data[0] == '+') {
		i++
	}
	start := i
	var mantissa uint64
	for ; i < len(data) && data[i]-'0' <= 9; i++ {
		mantissa = 10*mantissa + uint64(data[i]-'0')
	}
	digits, decimals := i-start, 0
	if i < len(data) && data[i] == mark && mark != 0 {
		for i++; i < len(data) && data[i]-'0' <= 9; i++ {
			mantissa = 10*mantissa + uint64(data[i]-'0')
		}
		decimals = i - start - digits - 1
	} else if digits > 15 || digits > 1 && data[start] == '0' {
		return Missing, 0
	}
	digits += decimals
	if digits == 0 {
		return Missing, 0
	}
	exponent := 0
	if i < len(data) && data[i]|0x20 == 'e' {
		exponent, i = scanExponent(data, i)
	}
	exponent -= decimals
	if digits > 19 || mantissa > 1<<53 || exponent < -22 || exponent > 22 {
		return parseLong(data[:i], mark)
	}
	// Both operands are exact, so one operation rounds correctly.
	v := float64(int64(mantissa))
	if exponent < 0 {
		v /= powersOfTen[-exponent]
	} else {
		v *= powersOfTen[exponent]
	}
	// Setting the sign bit directly avoids a branch that no processor can predict.
	return OfNumber(v) | signBits[data[0]], i
}

var signBits = [256]Cell{'-': 1 << 63}

var powersOfTen = func() (powers [23]float64) {
	for i := range powers {
		powers[i] = math.Pow10(i)
	}
	return powers
}()

// scanExponent reads the exponent whose letter is at data[at], and returns where
// it ends. If no digits follow the letter, it ends at the letter.
func scanExponent(data []byte, at int) (exponent, end int) {
	i, sign := at+1, 1
	if i < len(data) && (data[i] == '-' || data[i] == '+') {
		if data[i] == '-' {
			sign = -1
		}
		i++
	}
	for end = at; i < len(data) && data[i]-'0' <= 9; i++ {
		exponent, end = min(10*exponent+int(data[i]-'0'), 1e6), i+1
	}
	return sign * exponent, end
}

func parseLong(number []byte, mark byte) (Cell, int) {
	text := string(number)
	if mark == ',' {
		text = strings.Replace(text, Comma, Point, 1)
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return Missing, 0
	}
	return OfNumber(v), len(number)
}
