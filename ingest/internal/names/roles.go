package names

// A Role is what an axis runs over.
type Role uint8

const (
	NoRole Role = iota
	Shot
	Time
	IQ
	State
	Qubit
	Sweep
)

// RoleNames spell the roles, in their order.
var RoleNames = []string{"?", "shot", "time", "iq", "state", "qubit", "sweep"}

func (r Role) String() string { return RoleNames[r] }

// Repeats reports a role that several axes may have.
func (r Role) Repeats() bool { return r == Shot || r == Sweep }
