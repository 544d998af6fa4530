# What tclsh runs for `lor tcl`. Each of lor's commands sends its words to lor and returns the answer.
#
# A message is a count of words, and for each its length and its bytes. No word of lor's is ever evaluated.

namespace eval ::lor {
    variable prelude [file normalize [info script]]
    variable from_lor [open /dev/fd/[lindex $::argv 0] rb]
    variable to_lor [open /dev/fd/[lindex $::argv 1] wb]
    # Where the command starts that was last typed at the prompt.
    variable typed_line 1
}

rename clock ::lor::tcl_clock
rename exit ::lor::tcl_exit

proc ::lor::send {words} {
    variable to_lor
    catch {flush stdout}
    puts $to_lor [llength $words]
    foreach word $words {
        set bytes [encoding convertto utf-8 $word]
        puts $to_lor [string length $bytes]
        puts -nonewline $to_lor $bytes
    }
    flush $to_lor
}

proc ::lor::receive {} {
    variable from_lor
    if {[gets $from_lor count] < 0} {
        tcl_exit 1
    }
    set words {}
    for {} {$count > 0} {incr count -1} {
        lappend words [encoding convertfrom utf-8 [read $from_lor [gets $from_lor]]]
    }
    return $words
}

# The file and the line of the innermost command that stands in one of the user's files.
proc ::lor::place {} {
    variable prelude
    variable typed_line
    for {set level [info frame]} {$level > 0} {incr level -1} {
        set frame [info frame $level]
        if {[dict exists $frame file] && [dict get $frame file] ne $prelude} {
            return [list [dict get $frame file] [dict get $frame line]]
        }
    }
    return [list {} $typed_line]
}

# What lor may ask of Tcl while it works on a command.
proc ::lor::serve {kind words} {
    set rest [lassign $words first]
    switch -- $kind {
        split {return [lrange $first 0 end]}
        regexp {return [lsearch -all -regexp $rest $first]}
        environment {return [array get ::env]}
    }
}

proc ::lor::call {args} {
    send [list call {*}[place] [pwd] {*}$args]
    while 1 {
        set words [lassign [receive] kind]
        switch -- $kind {
            text {return [lindex $words 0]}
            list {return $words}
            error {return -code error -errorcode LOR [lindex $words 0]}
        }
        if {[catch {serve $kind $words} answer]} {
            send [list error $answer]
        } else {
            send [list list {*}$answer]
        }
    }
}

proc ::lor::clock {args} {
    if {[lindex $args 0] in {add clicks format microseconds milliseconds scan seconds}} {
        tailcall ::lor::tcl_clock {*}$args
    }
    call clock {*}$args
}

proc exit {{code 0}} {
    ::lor::send [list exit $code]
    ::lor::tcl_exit 0
}

proc include {file} {
    tailcall source $file
}

# No unknown word is taken for a program.
proc unknown {name args} {
    if {[auto_load $name [uplevel 1 {namespace current}]]} {
        tailcall $name {*}$args
    }
    ::lor::call $name {*}$args
}

# Runs a command of the user's, and tells lor if it fails. An error of lor's own has its place already.
proc ::lor::attempt {command} {
    variable typed_line
    if {[catch {uplevel #0 $command} result options] in {0 2}} {
        return $result
    }
    set options [dict merge {-errorcode {} -errorinfo {}} $options]
    set file {}
    set line $typed_line
    regexp {\(file "([^\n]*)" line (\d+)\)} [dict get $options -errorinfo] -> file line
    if {[dict get $options -errorcode] eq "LOR"} {
        set line {}
    }
    send [list failed $file $line [expr {$result eq "" ? "a break or continue stands in no loop" : $result}]]
    receive
    return
}

proc ::lor::prompt {is_terminal} {
    variable typed_line
    set command {}
    for {set count 1} 1 {incr count} {
        if {$command eq ""} {
            set typed_line $count
        }
        if {$is_terminal} {
            send prompt
            puts -nonewline [expr {$command eq "" ? [lindex [receive] 1] : [receive; list >]}]
            puts -nonewline " "
            flush stdout
        }
        set has_ended [expr {[gets stdin text] < 0}]
        append command $text \n
        if {$has_ended || [info complete $command]} {
            set result [attempt $command]
            if {$result ne ""} {
                puts $result
            }
            set command {}
        }
        if {$has_ended} {
            return
        }
    }
}

proc ::lor::main {} {
    set commands [lassign [receive] mode script]
    foreach name $commands {
        interp alias {} $name {} ::lor::call $name
    }
    interp alias {} clock {} ::lor::clock
    encoding system utf-8
    foreach channel {stdin stdout stderr} {
        catch {fconfigure $channel -encoding utf-8}
    }
    set ::argv {}
    set ::argc 0
    set ::argv0 $script
    if {$mode eq "script"} {
        attempt [list source $script]
    } else {
        prompt [expr {$mode eq "terminal"}]
    }
    exit
}

if {![package vsatisfies [info patchlevel] 8.6-]} {
    ::lor::send [list failed {} {} "lor tcl needs Tcl 8.6, and this is [info patchlevel]"]
    ::lor::tcl_exit 1
}
::lor::main
