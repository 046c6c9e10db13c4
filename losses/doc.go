// Package losses measures a model's outputs against the targets.
//
// A [Loss] needs only a name and a method that gives its values and slopes. It
// may say more of itself through the optional interfaces: [Described],
// [Validator], [TargetChecker], [ShapeChecker], [Curved], [Kinked], [Rescalable]
// and [Parameterised]. The functions of this package ask for those and fall back
// to a default, so that no other code needs to know which loss it has.
//
// A model's outputs are what its network gives. Offsets are added to them, and a
// [Link] then turns them into predictions.
package losses
