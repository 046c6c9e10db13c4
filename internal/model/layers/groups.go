package layers

// A Matrix tells a penalty where one layer's weights are, and how they belong together.
type Matrix struct {
	// The weight from row i to unit j is parameter First + i·Units + j.
	First, Rows, Units int
	// Filters says that each unit is a filter of a convolution.
	Filters bool
	// Final says that the units are the network's outputs, or terms of them.
	Final bool
	// Columns, unless nil, gives the table column that each row reads, directly or
	// through a step.
	Columns []int
	// Source is the index of the matrix whose units the rows read, or −1 if there is no
	// one such. Row i reads that matrix's unit i mod Units.
	Source int
}

// Matrices describes each layer that has weights. The columns give each input's; nil
// makes each a column of its own.
func (n *Network) Matrices(columns []int) []Matrix {
	// For each set of channels, the matrix that makes it and its numbers' columns.
	sources, columnsOf := map[int]int{}, map[int][]int{0: columns}
	for input := 0; columns == nil && input < n.Inputs(); input++ {
		columnsOf[0] = append(columnsOf[0], input)
	}
	var matrices []Matrix
	for _, s := range n.Sites() {
		read := columnsOf[s.from]
		if s.Filters || len(read) != s.In.Size() { // Filters and pooling mix the columns.
			read = nil
		}
		ownSet := s.to == s.Number+1
		for _, step := range s.Steps() {
			if read != nil && ownSet {
				columnsOf[s.to] = append(columnsOf[s.to], read[step.Input])
			}
		}
		if !s.Weighted() {
			continue
		}
		if ownSet {
			sources[s.to] = len(matrices) + 1
		}
		matrices = append(matrices, Matrix{
			First: s.First, Rows: s.Rows(), Units: s.Out.Channels, Filters: s.Filters,
			Final: s.to == last(n.Chain()).to, Columns: read, Source: sources[s.from] - 1,
		})
	}
	return matrices
}
