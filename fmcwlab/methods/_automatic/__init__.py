"""The methods with nothing to tune. Chapter 13 states their design; read them in this order.

Measure first
    ``levels`` finds the noise floor, ``predictor`` cancels the scene, and ``detector`` says where
    the bursts are, and how strong.
Repair with care
    ``refill`` removes about what was measured, and checks any bolder repair against that one.
One sweep
    ``cutting`` adds a bolder model, a few ``tones``. ``sweep`` holds the methods ``"auto"`` and
    ``"chirp"``, and ``warning_signs`` their doubts.
A frame (chapter 15)
    ``frame_cutting`` adds another, the ``range_doppler`` spectrum, and ``echoes`` keeps it from
    erasing a target that moves. ``frame`` is `mitigate_frame`.
Bursts that are chirps (chapter 16)
    ``subtraction`` fits each as ``one_chirp``, and takes it away before anything is cut.
"""
